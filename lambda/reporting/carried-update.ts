import type { DeviceAddress } from '../../protocol/maker/ids.ts';
import type { StoredDevice } from '../devices/cursors.ts';
import type { Committed, DeviceStore } from '../devices/device-store.ts';
import type { StateUpdate } from '../devices/merge.ts';
import { applyState } from '../devices/transitions.ts';
import { type Audience, audienceOf } from '../grants/grant.ts';
import type { LinkStore } from '../grants/link-store.ts';
import type { Clock } from '../platform/clock.ts';

/** Stores an update that a message carries, and queues whatever is undelivered of the device. */
export async function applyCarried(
  { devices, links }: { readonly devices: DeviceStore; readonly links: LinkStore },
  { userId, deviceId }: DeviceAddress,
  update: StateUpdate,
): Promise<Committed & Audience> {
  const [held, seen] = await Promise.all([links.read(userId), devices.read({ userId, deviceId })]);
  const audience = audienceOf(held, deviceId);
  return { ...audience, ...(await devices.apply({ userId, deviceId, ...audience, seen }, update)) };
}

/** A message that left beside its write may be here first, or the write may have failed. */
export const isUnapplied = (seen: StoredDevice | undefined, update: StateUpdate, clock: Clock): boolean =>
  seen !== undefined && applyState(seen.document, update, clock.now()).record !== seen.document;
