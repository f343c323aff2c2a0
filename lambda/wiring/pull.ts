import { type PullDependencies, PullDiscovery } from '../directives/pull-discovery.ts';
import { PullOnMiss } from '../directives/pull-on-miss.ts';
import type { DeviceState } from './device-state.ts';
import { wireDeviceManagement } from './device-storage.ts';
import type { Platform } from './platform.ts';

/** What the directive Lambda has at hand before it loads pull discovery. */
export type PullParts = Platform & DeviceState & Omit<PullDependencies, 'registry'>;

export function wirePullDiscovery(parts: PullParts): PullDiscovery {
  return new PullDiscovery({ ...parts, ...wireDeviceManagement(parts) });
}

export function wirePullOnMiss(parts: PullParts): PullOnMiss {
  return new PullOnMiss({ ...parts, ...wireDeviceManagement(parts) });
}
