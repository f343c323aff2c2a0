import { deviceIdsOf, type Share, sharedSince } from '../../lambda/devices/households/share.ts';
import { sourceOf } from '../../lambda/devices/households/shared-entry.ts';
import { underId } from '../../lambda/devices/transitions.ts';
import type { DeviceAddress } from '../../protocol/maker/ids.ts';
import type { Household, SharePartner } from './protocol.ts';
import type { PresentDevice, TableMirror } from './table-mirror.ts';

export type SeenDevice = PresentDevice & { readonly sharedFrom?: DeviceAddress };

/** A user's own devices and those shared with them, by the id of their card. */
export function devicesSeenBy({ users }: TableMirror, userId: string): Map<string, SeenDevice> {
  const user = users.get(userId);
  const seen = new Map<string, SeenDevice>(user?.devices);
  for (const [id, entry] of user?.sharedEntries ?? []) {
    const owner = users.get(entry.ownerId);
    const [record, share] = [owner?.devices.get(entry.deviceId), owner?.shares.get(userId)];
    if (!record || !share || sharedSince(share, entry.deviceId) === undefined) continue;
    const device = underId(record.device, entry.endpointId);
    seen.set(seen.has(id) ? `${id} (shared)` : id, { ...record, device, sharedFrom: sourceOf(entry) });
  }
  return seen;
}

export function householdOf({ users }: TableMirror, userId: string): Household {
  const partner = (other: string, share: Share | undefined): SharePartner[] =>
    share ? [{ userId: other, deviceIds: deviceIdsOf(share) }] : [];
  return {
    members: [...(users.get(userId)?.shares ?? [])].flatMap(([memberId, share]) => partner(memberId, share)),
    owners: [...users].flatMap(([ownerId, { shares }]) => partner(ownerId, shares.get(userId))),
  };
}
