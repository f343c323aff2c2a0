import type { Grant } from '../grants/grant.ts';
import type { Item } from '../platform/aws/item.ts';
import type { DeviceRecord, SharedEntry } from './record.ts';

// How far each grant has got with a device. The reporter keeps this in marks on the device's item.

export interface StoredDevice extends Item<DeviceRecord> {
  /** Present if this is the item's seat, seen as a device. */
  readonly asShared?: {
    readonly entry: SharedEntry;
    /** Absent once the seat has ended. */
    readonly sharePeriod?: string;
    /** The endpoint id of the member's own device on the same item. */
    readonly ownId?: string;
  };
}

/** Ends the name of each mark that is for the item's seat. */
export const SHARED_CURSOR_SUFFIX = '-seat';

export const cursorName = (grantId: string): string => `${grantId}:taken`;
export const grantOfCursor = (name: string): string => name.slice(0, name.lastIndexOf(':'));

/**
 * The last change that this grant needs no report of. Alexa discovers what came before the link, but no discovery
 * takes a device away, so a removal is for every grant.
 */
export function cursorOf(
  { cursors, document }: Pick<StoredDevice, 'cursors' | 'document'>,
  grant: Grant,
): number {
  const start = document.device ? grant.linkedAt : Math.min(grant.linkedAt, document.reportableSequence);
  return Math.max(cursors.get(cursorName(grant.id)) ?? 0, start - 1);
}

export function hasUndelivered(stored: StoredDevice, grant: Grant): boolean {
  return hasChangedSince(stored, cursorOf(stored, grant));
}

/** Before any change, a device's first state included. */
export const EVERYTHING = -1;

/** In a way that Alexa is to hear of. A device that was deleted without ever being stored has not. */
export function hasChangedSince({ document }: StoredDevice, sequence: number): boolean {
  return document.reportableSequence > Math.max(0, sequence);
}
