import { DeviceQuota } from '../devices/device-quota.ts';
import { Households } from '../devices/households/households.ts';
import { Registry } from '../devices/registry.ts';
import { Remover } from '../devices/remover.ts';
import { type DeviceState, wireDeviceState } from './device-state.ts';
import type { Platform } from './platform.ts';
import type { Settings } from './settings.ts';

/** What adds, removes and shares devices. */
interface DeviceManagement {
  readonly quota: DeviceQuota;
  readonly remover: Remover;
  readonly registry: Registry;
  readonly households: Households;
}

/** The devices table and the queue. */
export type DeviceStorage = DeviceState & DeviceManagement;

export function wireDeviceStorage(
  platform: Platform,
  settings: Pick<Settings<'ingest'>, 'DEVICES_TABLE' | 'QUEUE_URL'>,
): DeviceStorage {
  const state = wireDeviceState(platform, settings);
  return { ...state, ...wireDeviceManagement({ ...platform, ...state }) };
}

export function wireDeviceManagement(parts: Platform & DeviceState): DeviceManagement {
  const quota = new DeviceQuota(parts.table, parts.clock);
  const remover = new Remover({ ...parts, quota });
  return {
    quota,
    remover,
    registry: new Registry({ ...parts, quota, remover }),
    households: new Households(parts),
  };
}
