import type { DeviceAddress } from '../../protocol/maker/ids.ts';
import { applyUpdate } from '../devices/awaited-commands.ts';
import type { StoredDevice } from '../devices/cursors.ts';
import type { Committed } from '../devices/device-store.ts';
import type { StateUpdate } from '../devices/merge.ts';
import { type Audience, audienceOf } from '../grants/grant.ts';
import type { Services } from './services.ts';

/** Stores an update that a message carries, and queues report jobs for the device's undelivered changes. */
export async function applyCarried(
  { devices, updater, links }: Services,
  { userId, deviceId }: DeviceAddress,
  update: StateUpdate,
): Promise<Committed & Audience> {
  const [userLinks, seen] = await Promise.all([links.read(userId), devices.read({ userId, deviceId })]);
  const audience = audienceOf(userLinks, deviceId);
  return { ...audience, ...(await updater.apply({ userId, deviceId, ...audience, seen }, update)) };
}

/**
 * Gives the device with the carried update in it. A job that was queued beside its write may arrive first, or the
 * write may have failed.
 */
export async function ensureApplied(
  deps: Services,
  address: DeviceAddress,
  seen: StoredDevice | undefined,
  update: StateUpdate,
): Promise<StoredDevice | undefined> {
  const isMissing = seen && applyUpdate(seen.document, update, deps.clock.now()).record !== seen.document;
  return isMissing ? (await applyCarried(deps, address, update)).stored : seen;
}
