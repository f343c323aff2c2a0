import type { Grant } from '../grants/grant.ts';
import type { Item } from '../platform/aws/item.ts';
import { CALLS_LAND_WITHIN } from '../platform/fallback.ts';
import { HUB_CURSOR } from './hubs/connectivity.ts';
import type { DeviceRecord, SharedEntry } from './record.ts';

// A cursor is the sequence number of the last change of one device that has been delivered to one grant.

/** A device's item, with its cursors. */
export interface StoredDevice extends Item<DeviceRecord> {
  /** Present if this is a member's view of a shared device, as `entryView` makes it. */
  readonly asShared?: {
    readonly entry: SharedEntry;
    /** Absent once the entry has ended. */
    readonly sharePeriod?: string;
    /** The endpoint id of the member's own device on the same item. */
    readonly ownId?: string;
  };
}

/** The stored suffix of a cursor that belongs to the item's shared device. */
export const SHARED_CURSOR_SUFFIX = '-seat';

/** The stored name of a grant's cursor. */
export const cursorName = (grantId: string): string => `${grantId}:taken`;
/** Stored like a cursor: when an AddOrUpdateReport of the device last went unanswered. It outlasts the grant. */
export const UNANSWERED_CURSOR = 'unanswered';
/** Stored like a cursor, beside `UNANSWERED_CURSOR`: when the device's removal was last sent to this grant. */
export const removalCursorName = (grantId: string): string => `${grantId}:removal`;
/** The grant that a cursor belongs to, or `undefined` for one that belongs to the device. */
export const grantOfCursor = (name: string): string | undefined => /^(.*):/.exec(name)?.[1];

/**
 * The last change that this grant needs no report of. Alexa discovers what came before the link. But Alexa may keep
 * a device that a discovery leaves out, so a removal is reported even to a grant that came later.
 */
export function cursorOf(
  { cursors, document }: Pick<StoredDevice, 'cursors' | 'document'>,
  grant: Grant,
): number {
  const start = document.device ? grant.linkedAt : Math.min(grant.linkedAt, document.reportableSequence);
  return Math.max(cursors.get(cursorName(grant.id)) ?? 0, start - 1);
}

/** Whether the device has a change that this grant has yet to be sent. */
export function hasUndelivered(stored: StoredDevice, grant: Grant): boolean {
  return hasChangedSince(stored, cursorOf(stored, grant));
}

/**
 * The time from which the device's removal must go to this grant again, as an unanswered AddOrUpdateReport may have
 * undone it. `undefined` if it need not.
 */
export function removalRepeatAt({ cursors }: StoredDevice, grant: Grant): number | undefined {
  const landedAt = (cursors.get(UNANSWERED_CURSOR) ?? -Infinity) + CALLS_LAND_WITHIN;
  return (cursors.get(removalCursorName(grant.id)) ?? 0) < landedAt ? landedAt : undefined;
}

/** Whether the device has a change that has yet to be passed on between a hub and its devices. */
export const hasHubChange = ({ cursors, document }: StoredDevice): boolean =>
  (document.hubSequence ?? 0) > (cursors.get(HUB_CURSOR) ?? 0);

/** A sequence number before every change, a device's first state included. */
export const EVERYTHING = -1;

/**
 * Whether there is a change to report after `sequence`. A device that was deleted without ever being stored has none.
 */
export function hasChangedSince({ document }: StoredDevice, sequence: number): boolean {
  return document.reportableSequence > Math.max(0, sequence);
}
