import { once } from '../../protocol/alexa/capabilities/once.ts';
import type { LoadShadows, ShadowDependencies } from '../devices/shadows/shadows.ts';
import type { DeviceCloudSettings } from './settings.ts';

/** Loaded on demand, so that a deployment of another kind never reads any of it. */
export function wireShadows(
  deps: ShadowDependencies,
  cloud: DeviceCloudSettings | undefined,
): LoadShadows | undefined {
  if (cloud?.kind !== 'shadow') return undefined;
  return once(async () => (await import('../devices/shadows/shadows.ts')).createShadows(deps, cloud));
}
