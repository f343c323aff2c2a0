import type { Device } from '../../protocol/alexa/device.ts';
import type { Cause } from '../../protocol/alexa/messages.ts';
import type { Json } from '../../protocol/json.ts';

/** One source's newest reading of a property, as the item stores it. */
export interface StoredReading {
  readonly source: 'post' | 'definition' | 'command' | 'hub';
  readonly value: Json;
  /** When the source says that the property had this value. */
  readonly observedAt: number;
  /** When the stack got the request, sent the command, or asked the maker for the devices (pull discovery). */
  readonly orderedAt: number;
  /** For a post that has been repeated: when it first arrived. */
  readonly firstAt?: number;
  /** For a post from a fast clock: the `time` that it gave, by which a repeat is recognised. */
  readonly statedAt?: number;
}

/** The stored value of one property: its latest reading. */
export interface Sample extends StoredReading {
  readonly key: string;
  /** When it took this value: Alexa's `timeOfSample`. */
  readonly changedAt: number;
  /** The other sources' newest readings, under their stored name. They let readings be merged in any order. */
  readonly rivals?: readonly StoredReading[];
  /** For a value that may be posted in part: the `observedAt` of each part, by its name. */
  readonly partDates?: Readonly<Record<string, number>>;
  /** The send times of the commands whose outcomes are not known yet. */
  readonly pending?: readonly number[];
  /** The change that gave it this value. 0 for a new device's first state, which only a resend reports. */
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

/** A directive that failed, or a report that the gateway refused. It has no error text, which may quote a PIN. */
export interface Failure {
  readonly at: number;
  /** The directive or the event. */
  readonly name: string;
  /** Alexa's error type, or the gateway's code. */
  readonly type: string;
}

/** One recent change of a device. */
export interface JournalEntry {
  readonly sequence: number;
  /** The request that made the change, for the logs. */
  readonly changeId: string;
  /** What Alexa is told. Absent for a change that is not reported. */
  readonly report?: 'definition' | { readonly keys: readonly string[]; readonly cause: Cause };
  /** What the change replaced. Undoing entries from the last one back gives each earlier snapshot. */
  readonly before: {
    readonly device?: Device | null;
    readonly samples: readonly (readonly [key: string, sample: Sample | null])[];
  };
}

/**
 * A shared-device entry: it lists an owner's device among a household member's devices. It is stored on the member's
 * item for its endpoint id, so one conditional write settles a collision of ids.
 */
export interface SharedEntry {
  readonly ownerId: string;
  /** The device's id among the owner's devices. */
  readonly deviceId: string;
  readonly endpointId: string;
  /** Endpoint ids of entries that an earlier release replaced on this item before Alexa had their DeleteReport. */
  readonly formerIds?: readonly string[];
  /** The member's endpoint id for each related device, where it is not the owner's. `null` if they do not have it. */
  readonly related?: readonly (readonly [ownersId: string, membersId: string | null])[];
  /** When the entry got its endpoint id. */
  readonly takenAt: number;
  /** The start of the share period, as of the entry's last change. */
  readonly sharedAt: number;
  /** The sequence number of the owner's record, as of the entry's last change. */
  readonly sourceSequence: number;
  /** The sequence number of the entry's last change. */
  readonly sequence: number;
  readonly hasEnded?: boolean;
  /** The last report of the device that one of the member's grants was refused. */
  readonly refusedReport?: Failure;
}

/**
 * One item of the devices table. A change and the duty to report it are stored in one write.
 *
 * Sequence numbers are the time of the change in epoch milliseconds, raised where needed so that they
 * always rise. So they give order and age, and compare with the time of a link.
 */
export interface DeviceRecord extends Snapshot {
  /** The recent changes that some grant has yet to be sent, oldest first. */
  readonly journal: readonly JournalEntry[];
  /** The sequence number of the last change. */
  readonly sequence: number;
  /** The last change that added, replaced or removed the device. */
  readonly definedSequence: number;
  /** The date of the definition: when the latest PUT or DELETE arrived, or the latest pull asked. */
  readonly definedAt?: number;
  /**
   * The `definedSequence` that `definedAt` belongs to. Release 0.1.0 changes a definition without updating the date.
   */
  readonly datedSequence?: number;
  /** The endpoint ids that it had when it was removed. It may come back under another. */
  readonly removedAs?: readonly string[];
  /** The last change that brought the device back after a removal. */
  readonly returnedSequence?: number;
  /** The last change that is reported to Alexa. */
  readonly reportableSequence: number;
  /** The last reported change that has been pruned from the journal. */
  readonly forgottenSequence: number;
  /** The date of the request that made each of the device's claims. A PATCH changes `definedAt`, but not these. */
  readonly claimDates?: Readonly<Record<string, number>>;
  /**
   * Present if other devices name this one as their hub: the latest of their `hubSequence`s. The item then stays, even
   * with no device.
   */
  readonly namedAt?: number;
  /** The last change that matters between a hub and its devices. */
  readonly hubSequence?: number;
  /**
   * Whether a hub that connects the device is offline, as of this `hubSequence`. Storing the number makes each review
   * write, so that an earlier review's write cannot land afterwards.
   */
  readonly hubs?: {
    readonly isOffline: boolean;
    /** The latest date of an outage: that of a hub's reading, or one in `outages`. */
    readonly offlineAt?: number;
    /** Each offline hub, with when the stack learned that its outage affects this device. */
    readonly outages?: readonly (readonly [hubId: string, learnedAt: number])[];
    readonly sequence: number;
  };
  /** The last of each, for support. Nothing else depends on them. */
  readonly failedDirective?: Failure;
  readonly refusedReport?: Failure;
  /** The shared-device entry, under its stored name. Use `entryOf`, `activeEntry` and `withEntry`. */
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

/** The entry, unless it has ended, or a release without households gave its endpoint id to the user's own device. */
export const activeEntry = ({ seat: entry, device }: DeviceRecord): SharedEntry | undefined =>
  entry?.hasEnded || entry?.endpointId === device?.endpoint.endpointId ? undefined : entry;

export function sampleOf({ samples }: Snapshot, key: string): Sample | undefined {
  return samples.find((sample) => sample.key === key);
}
