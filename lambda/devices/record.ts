import type { Device } from '../../protocol/alexa/device.ts';
import type { Cause } from '../../protocol/alexa/messages.ts';
import type { Json } from '../../protocol/json.ts';

/** One source's newest word on a property. */
export interface StoredReading {
  readonly source: 'post' | 'definition' | 'command';
  readonly value: Json;
  /** When it says that the property had this value. */
  readonly observedAt: number;
  /** When the request arrived, or the command or the pull left. */
  readonly orderedAt: number;
  /** Of a post that has been repeated: its first arrival. */
  readonly firstAt?: number;
  /** Of a post from a fast clock: the `time` that it gave, by which a repeat is known. */
  readonly statedAt?: number;
}

/** The stored value of one property, which is that of its latest evidence. */
export interface Sample extends StoredReading {
  readonly key: string;
  /** When it took this value: Alexa's `timeOfSample`. */
  readonly changedAt: number;
  /** The newest word of each other source. With these, the order in which evidence is stored does not matter. */
  readonly rivals?: readonly StoredReading[];
  /** When commands left whose outcomes are not known. */
  readonly pending?: readonly number[];
  /** The change that gave it this value. 0 for a new device's first state, which is never reported. */
  readonly sequence: number;
  readonly cause: Cause;
  /** The last value that a later directive may want back. */
  readonly remembered?: Json;
}

/** A device at one moment. `device` is `null` once it has been removed. */
export interface Snapshot {
  readonly device: Device | null;
  readonly samples: readonly Sample[];
}

export interface JournalEntry {
  readonly sequence: number;
  /** The request that made the change, for the logs. */
  readonly changeId: string;
  /** What Alexa is told. `undefined` for a change that it need not hear of. */
  readonly report?: 'definition' | { readonly keys: readonly string[]; readonly cause: Cause };
  /** What the change replaced. Undoing entries from the last one back gives each earlier snapshot. */
  readonly before: {
    readonly device?: Device | null;
    readonly samples: readonly (readonly [key: string, sample: Sample | null])[];
  };
}

/** Another user's device, among a member's. It is on the item of the id that it takes, so one write settles a collision. */
export interface SharedEntry {
  readonly ownerId: string;
  /** Among the owner's devices. */
  readonly deviceId: string;
  readonly endpointId: string;
  /** Of earlier seats on this item, which an earlier release replaced before Alexa had their DeleteReport. */
  readonly formerIds?: readonly string[];
  readonly takenAt: number;
  /** What the share said when the seat last changed, and how far the owner's device had got. */
  readonly sharedAt: number;
  readonly sourceSequence: number;
  /** Of that change. */
  readonly sequence: number;
  readonly hasEnded?: boolean;
}

/**
 * One item of the devices table. A change and the duty to report it are stored in one write.
 *
 * Sequence numbers are the time of the change in epoch milliseconds, raised where needed so that they
 * always rise. So they give order and age, and compare with the time of a link.
 */
export interface DeviceRecord extends Snapshot {
  /** The recent changes that some grant has yet to take, oldest first. */
  readonly journal: readonly JournalEntry[];
  /** Of the last change. */
  readonly sequence: number;
  /** Of the last time that the device was added, replaced or removed. */
  readonly definedSequence: number;
  /** The date of the latest word on its definition: when a PUT or DELETE arrived, or a pull asked. */
  readonly definedAt?: number;
  /** The `definedSequence` that has this date. The first release moves that on, and leaves the date as it was. */
  readonly datedSequence?: number;
  /** The endpoint ids that it had when it was removed. It may come back under another. */
  readonly removedAs?: readonly string[];
  /** Of the last change that Alexa is to hear of. */
  readonly reportableSequence: number;
  /** Of the last such change that has left the journal. */
  readonly forgottenSequence: number;
  /** No part of the user's own device. To a release without households, the item is that device alone. */
  readonly seat?: SharedEntry;
}

export const NO_RECORD: DeviceRecord = {
  device: null,
  samples: [],
  journal: [],
  sequence: 0,
  definedSequence: 0,
  reportableSequence: 0,
  forgottenSequence: 0,
};

export const entryOf = (record: DeviceRecord): SharedEntry | undefined => record.seat;

export const withEntry = (record: DeviceRecord, entry: SharedEntry): DeviceRecord => ({
  ...record,
  seat: entry,
});

/** The entry, unless it has ended. A release without households may have put an own device under its id, which then wins. */
export const activeEntry = ({ seat: entry, device }: DeviceRecord): SharedEntry | undefined =>
  entry?.hasEnded || entry?.endpointId === device?.endpoint.endpointId ? undefined : entry;

export function sampleOf({ samples }: Snapshot, key: string): Sample | undefined {
  return samples.find((sample) => sample.key === key);
}
