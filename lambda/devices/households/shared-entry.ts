import type { Device } from '../../../protocol/alexa/device.ts';
import type { DeviceAddress } from '../../../protocol/maker/ids.ts';
import { digest } from '../../platform/digest.ts';
import { SHARED_CURSOR_SUFFIX, type StoredDevice } from '../cursors.ts';
import { type DeviceRecord, NO_RECORD, type SharedEntry } from '../record.ts';
import { underId } from '../transitions.ts';

/** An owner's device that a member may use now, with the start of the share period. */
export interface Access {
  readonly stored: StoredDevice;
  readonly device: Device;
  readonly sharedAt: number;
}

/** The address of the shared device under its owner. */
export const sourceOf = ({ ownerId, deviceId }: SharedEntry): DeviceAddress => ({
  userId: ownerId,
  deviceId,
});

export const isEntryOf = (
  entry: SharedEntry | undefined,
  { userId, deviceId }: DeviceAddress,
): entry is SharedEntry => entry?.ownerId === userId && entry.deviceId === deviceId;

/** The endpoint id of a shared device whose own id is in use among the member's devices. */
export const aliasOf = ({ userId, deviceId }: DeviceAddress): string =>
  `shared-${digest(userId, deviceId).slice(0, 22)}`;

/** The device as the member knows it: under their endpoint ids, and related to no device that they lack. */
export function asSeenThrough({ endpointId, related }: SharedEntry, device: Device): Device {
  if (!related) return underId(device, endpointId);
  const ids = new Map(related);
  const kept = Object.entries(device.endpoint.relationships ?? {}).flatMap(([relation, other]) => {
    const id = ids.get(String(other.endpointId));
    return id === null ? [] : [[relation, { ...other, endpointId: id ?? other.endpointId }]];
  });
  const relationships = kept.length > 0 ? Object.fromEntries(kept) : undefined;
  return { ...device, endpoint: { ...device.endpoint, endpointId, relationships } };
}

/** The id of a share period: one unbroken time for which one device is shared. An event or an answer belongs to one. */
export const sharePeriodOf = ({ userId, deviceId }: DeviceAddress, sharedAt: number): string =>
  digest(userId, deviceId, sharedAt);

/**
 * Whether the entry must be renewed, so that the device is reported afresh. That is so if the share was interrupted, or
 * if a change landed after the entry with an earlier sequence number, which `entryView` would hide.
 */
export function isOutdated(entry: SharedEntry, { stored: { document }, sharedAt }: Access): boolean {
  const isLate = (sequence: number): boolean => sequence > entry.sourceSequence && sequence <= entry.sequence;
  // The write that would have ended the entry may still be on its way, and a renewal keeps it from landing.
  const wasRemoved = (document.returnedSequence ?? 0) > entry.sourceSequence;
  return (
    wasRemoved ||
    entry.sharedAt !== sharedAt ||
    isLate(document.definedSequence) ||
    isLate(document.reportableSequence)
  );
}

/**
 * Presents a shared device as one of the member's own, so that the reporter needs no second path. Its history begins at
 * the entry's last change, so the member sees nothing from before.
 *
 * @param source The owner's record. Absent for an entry that has ended.
 */
export function entryView(item: StoredDevice, entry: SharedEntry, source?: DeviceRecord): StoredDevice {
  const { endpointId, formerIds = [], sequence: start } = entry;
  const record = source ?? NO_RECORD;
  const seen = (device: Device | null): Device | null => device && asSeenThrough(entry, device);
  const document: DeviceRecord = {
    device: seen(record.device),
    samples: record.samples.map((sample) =>
      sample.sequence > start ? sample : { ...sample, sequence: start, cause: 'PERIODIC_POLL' },
    ),
    journal: record.journal
      .filter(({ sequence }) => sequence > start)
      .map(({ before, ...change }) => ({
        ...change,
        before: { ...before, device: before.device && seen(before.device) },
      })),
    sequence: Math.max(start, record.sequence),
    definedSequence: Math.max(start, record.definedSequence),
    reportableSequence: Math.max(start, record.reportableSequence),
    forgottenSequence: Math.max(start, record.forgottenSequence),
    definedAt: entry.sharedAt,
    failedDirective: (record.failedDirective?.at ?? 0) >= entry.sharedAt ? record.failedDirective : undefined,
    refusedReport: entry.refusedReport,
    removedAs: source ? formerIds : [...formerIds, endpointId],
  };
  const cursors = [...item.cursors]
    .filter(([name]) => name.endsWith(SHARED_CURSOR_SUFFIX))
    .map(([name, value]) => [name.slice(0, -SHARED_CURSOR_SUFFIX.length), value] as const);
  const ownId = item.document.device?.endpoint.endpointId;
  return {
    ...item,
    document,
    cursors: new Map(cursors),
    asShared: { entry, sharePeriod: source && sharePeriodOf(sourceOf(entry), entry.sharedAt), ownId },
  };
}
