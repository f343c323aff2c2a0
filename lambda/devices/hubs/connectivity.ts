import { isObject } from '../../../protocol/json.ts';
import { dateOf, type MergedReadings } from '../merge.ts';
import { type DeviceRecord, type Snapshot, sampleOf } from '../record.ts';
import { hubOf } from './relationships.ts';

// Hubs: a device is unreachable while a hub that connects it is.
//
// Invariant: a hub's outage only covers a device's own readings, which go on merging beneath it. A change that matters
// to other devices raises the item's `hubSequence` in the same write. The reporter then works out all of that user's
// devices afresh, from their own readings alone, so a circle of hubs cannot keep itself offline.

export const CONNECTIVITY = 'connectivity';

/** The cursor of the last `hubSequence` that the reporter has acted on. */
export const HUB_CURSOR = 'hubs';

/** Whether these readings of `connectivity` say that the device is offline. */
export const isUnreachable = ({ value }: MergedReadings): boolean =>
  (isObject(value) ? value.value : value) === 'UNREACHABLE';

/** The device's own readings of a property, without its hub's outage. */
export function ownReadings(stored: MergedReadings): MergedReadings {
  const [latest, ...rivals] = stored.rivals ?? [];
  return stored.source === 'hub' && latest ? { ...latest, rivals, pending: stored.pending } : stored;
}

/**
 * Covers the device's own connectivity with its hubs' outage, unless it has carried out a command that was sent
 * since. A release without hubs drops this reading again.
 */
export function behindHubs(own: MergedReadings, hubs: DeviceRecord['hubs']): MergedReadings {
  if (!hubs?.isOffline || isUnreachable(own)) return own;
  const command = [own, ...(own.rivals ?? [])].find(({ source }) => source === 'command');
  if (command?.value && !isUnreachable(command) && command.orderedAt > (hubs.offlineAt ?? hubs.sequence))
    return own;
  const { rivals = [], pending, ...latest } = own;
  return { ...own, source: 'hub', value: 'UNREACHABLE', rivals: [latest, ...rivals] };
}

/** The date of the reading by which the device itself is offline, or `undefined` if it is not. */
export function offlineAt(snapshot: Snapshot): number | undefined {
  const sample = sampleOf(snapshot, CONNECTIVITY);
  return sample && isUnreachable(ownReadings(sample)) ? dateOf(ownReadings(sample)) : undefined;
}

/** Raises `hubSequence` if the change is one that the reporter must pass on between a hub and its devices. */
export function withHubSequence(before: DeviceRecord, after: DeviceRecord, now: number): DeviceRecord {
  const stateOf = (record: DeviceRecord): string =>
    JSON.stringify([
      hubOf(record.device),
      record.namedAt && [record.device?.endpoint.endpointId, offlineAt(record)],
    ]);
  // Nobody names a device that has stopped being a hub, so nothing follows from that.
  const isRetired = before.namedAt && !after.namedAt;
  // An earlier release stored relationships, and passed nothing on.
  const isUnreviewed = after.hubSequence === undefined && hubOf(after.device) !== undefined;
  return isRetired || (stateOf(before) === stateOf(after) && !isUnreviewed)
    ? after
    : { ...after, hubSequence: Math.max(now, (before.hubSequence ?? 0) + 1) };
}
