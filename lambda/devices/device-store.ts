import { randomUUID } from 'node:crypto';
import { DAY, HOUR, SECOND } from '../../protocol/durations.ts';
import type { DeviceAddress } from '../../protocol/maker/ids.ts';
import type { Audience, Grant } from '../grants/grant.ts';
import type { DeviceMessage, Message, OneOffMessage } from '../outbox/message.ts';
import type { Outbox } from '../outbox/outbox.ts';
import type { Table, Write } from '../platform/aws/table.ts';
import type { Clock } from '../platform/clock.ts';
import { forEachConcurrently } from '../platform/concurrency.ts';
import { CALLS_LAND_WITHIN } from '../platform/fallback.ts';
import { DEVICE_PREFIX, deviceKey, userPartition } from '../platform/keys.ts';
import { describeError, type Telemetry } from '../platform/telemetry.ts';
import { cursorOf, grantOfMark, isOwedChanges, SEAT_MARK, type StoredDevice } from './cursors.ts';
import { prune } from './journal.ts';
import type { StateUpdate } from './merge.ts';
import { type DeviceRecord, heldSeat, NO_RECORD } from './record.ts';
import { fromStored, toStored } from './stored-form.ts';
import { applyState, type Transition, unchanged } from './transitions.ts';

export interface Commit extends DeviceAddress, Audience {
  readonly changeId: string;
  /** The item as it was last read. */
  readonly seen: StoredDevice | undefined;
  /** May run several times, if others write to the device at once. */
  transition(record: DeviceRecord, now: number): Transition;
}

export type Committed = Transition & { readonly stored: StoredDevice | undefined };

export interface Wake extends DeviceMessage {
  /** The change, if the message left beside its write. */
  readonly update?: StateUpdate;
}

/** News of an owner's device for one member, who is `userId`. */
export interface RelayMessage extends Message, Pick<Wake, 'update'> {
  readonly kind: 'relay';
  readonly ownerId: string;
  readonly deviceId: string;
  readonly changeId: string;
  readonly event?: Pick<OneOffMessage, 'message' | 'receipt' | 'happenedAt'> & {
    readonly receivedAt: number;
  };
}

/** One of a user's own devices, or with `isSeat` the seat on its item. */
type Reported = DeviceAddress & Pick<Wake, 'isSeat' | 'changeId'>;

interface WakeOptions extends Partial<Pick<Wake, 'id' | 'since' | 'origin' | 'update'>> {
  /** By default at once. */
  readonly at?: number;
  readonly deadline?: number;
}

type Addressed = Pick<Commit, 'userId' | 'deviceId' | 'grants' | 'memberIds' | 'seen'>;

interface Dependencies {
  readonly table: Table;
  readonly outbox: Outbox;
  readonly clock: Clock;
  readonly telemetry: Telemetry;
}

/** A removed device's record outlives any queued message, so that a late one still finds the truth. */
const KEEP_REMOVED_FOR = 30 * DAY;
/** Resends that are asked for this close together are one message. */
const RESENDS_SHARED_FOR = 10 * SECOND;

export const deviceIdOf = ({ key }: StoredDevice): string => key.sort.slice(DEVICE_PREFIX.length);

export const addressOf = (userId: string, stored: StoredDevice): Omit<Reported, 'changeId'> => ({
  userId,
  deviceId: deviceIdOf(stored),
  isSeat: stored.asSeat && true,
});

/** Devices' records, and the one way to change them: store, then wake the reporter. */
export class DeviceStore {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  async read({ userId, deviceId }: DeviceAddress): Promise<StoredDevice | undefined> {
    const item = await this.#deps.table.get<DeviceRecord>(deviceKey(userId, deviceId));
    return item && opened(item);
  }

  /** Removed devices are listed too. */
  async list(userId: string): Promise<StoredDevice[]> {
    return (await this.#deps.table.list<DeviceRecord>(userPartition(userId), DEVICE_PREFIX)).map(opened);
  }

  /** When it resolves, the change is stored and its reports will be sent. */
  async commit(commit: Commit, deadline?: number): Promise<Committed> {
    const { changeId, grants } = commit;
    const result = await this.#write(commit).catch(async (error: unknown) => {
      // A write that seems to have failed may have taken effect, and a needless wake-up is harmless.
      await this.#wakeAll(commit, grants).catch((failure: unknown) =>
        this.#deps.telemetry.warn('Could not wake the reporter', { changeId, error: describeError(failure) }),
      );
      throw error;
    });
    // Whatever is owed counts, and not just this change, so a retry makes up for a wake-up that was lost.
    const { stored, record } = result;
    await Promise.all([
      stored && this.wakeOwed(commit, stored, grants, deadline),
      this.relay(commit, { id: `change-${record.reportableSequence}`, deadline }),
    ]);
    return result;
  }

  apply(target: Addressed, update: StateUpdate): Promise<Committed> {
    return this.commit(commitOf(target, update));
  }

  /**
   * For a caller that nobody will run again. The messages leave beside the write and carry the change, so either
   * is enough, and the caller waits for one round trip.
   */
  async applyOnce(target: Addressed, update: StateUpdate, deadline: number): Promise<Committed> {
    const commit = commitOf(target, update);
    const { changed } = commit.transition(target.seen?.document ?? NO_RECORD, this.#deps.clock.now());
    if (changed.length === 0) return this.commit(commit, deadline);
    const [result] = await Promise.all([
      this.#write(commit),
      this.#wakeAll(commit, target.grants, { update, deadline }),
    ]);
    return result;
  }

  wake(
    { userId, deviceId, isSeat, changeId }: Reported,
    grants: readonly Grant[],
    { id = randomUUID(), at, deadline, ...more }: WakeOptions = {},
  ): Promise<void> {
    const messages = grants.map(
      (grant): Wake => ({
        kind: 'device',
        id,
        userId,
        deviceId,
        isSeat,
        grantId: grant.id,
        changeId,
        ...more,
      }),
    );
    return this.#send(messages, { at, deadline });
  }

  /** For each grant that the device owes a change. SQS drops the message if that change's own was not lost. */
  wakeOwed(
    about: Reported,
    stored: StoredDevice,
    grants: readonly Grant[],
    deadline?: number,
  ): Promise<void> {
    const owed = grants.filter((grant) => isOwedChanges(stored, grant));
    return this.wake(about, owed, { id: `change-${stored.document.reportableSequence}`, deadline });
  }

  /** Has what came after `since` sent again, once every call that is now under way has landed. */
  repeatLater(about: Reported, grant: Grant, since: number): Promise<void> {
    const at =
      Math.ceil((this.#deps.clock.now() + CALLS_LAND_WITHIN) / RESENDS_SHARED_FOR) * RESENDS_SHARED_FOR;
    return this.wake(about, [grant], { id: `repeat-${since}-${at}`, at, since, origin: 'repeat' });
  }

  relay(
    { userId: ownerId, deviceId, changeId, memberIds }: Omit<Commit, 'grants' | 'seen' | 'transition'>,
    { id = randomUUID(), at, deadline, ...more }: WakeOptions & Pick<RelayMessage, 'event'> = {},
  ): Promise<void> {
    const messages = memberIds.map(
      (userId): RelayMessage => ({
        kind: 'relay',
        id: `${id} ${ownerId}`,
        userId,
        ownerId,
        deviceId,
        changeId,
        ...more,
      }),
    );
    return this.#send(messages, { at, deadline });
  }

  raiseMark({ key, asSeat }: StoredDevice, mark: string, value: number): Promise<boolean> {
    return this.#deps.table.raiseMark(key, asSeat ? mark + SEAT_MARK : mark, value);
  }

  /** Changes what the item holds beside the device, and wakes nobody. */
  async annotate(
    address: DeviceAddress,
    seen: StoredDevice | undefined,
    change: (record: DeviceRecord, now: number) => DeviceRecord | undefined,
  ): Promise<void> {
    const { clock } = this.#deps;
    const write = (current: StoredDevice | undefined): Write<DeviceRecord> | undefined => {
      const document = change(current?.document ?? NO_RECORD, clock.now());
      return document && { document, expiresAt: expiryOf(document, clock.now()) };
    };
    await this.#update(address, seen, write);
  }

  async #update(
    { userId, deviceId }: DeviceAddress,
    seen: StoredDevice | undefined,
    change: (current: StoredDevice | undefined) => Write<DeviceRecord> | undefined,
  ): Promise<StoredDevice | undefined> {
    const inStoredForm: typeof change = (current) => {
      const write = change(current && opened(current));
      return write && { ...write, document: toStored(write.document) };
    };
    const item = await this.#deps.table.update(deviceKey(userId, deviceId), inStoredForm, { item: seen });
    return item && opened(item);
  }

  #send(messages: readonly Message[], { at, deadline }: WakeOptions): Promise<void> {
    const { outbox } = this.#deps;
    return at === undefined
      ? outbox.send(messages, deadline)
      : forEachConcurrently(messages, (message) => outbox.sendAt(at, message));
  }

  async #wakeAll(commit: Commit, grants: readonly Grant[], options?: WakeOptions): Promise<void> {
    await Promise.all([this.wake(commit, grants, options), this.relay(commit, options)]);
  }

  async #write(commit: Commit): Promise<Committed> {
    const { seen, transition } = commit;
    const { clock } = this.#deps;
    let result = unchanged(NO_RECORD);
    const change = (current: StoredDevice | undefined): Write<DeviceRecord> | undefined => {
      const record = current?.document ?? NO_RECORD;
      const now = clock.now();
      result = transition(record, now);
      return result.record === record
        ? undefined
        : tidy(result.record, current?.marks ?? new Map(), commit, now);
    };
    const stored = await this.#update(commit, seen, change);
    return { ...result, stored };
  }
}

const opened = (item: StoredDevice): StoredDevice => ({ ...item, document: fromStored(item.document) });

function commitOf(target: Addressed, update: StateUpdate): Commit {
  return {
    ...target,
    changeId: update.changeId,
    transition: (record, now) => applyState(record, update, now),
  };
}

const expiryOf = (record: DeviceRecord, now: number): number | undefined =>
  record.device || heldSeat(record) ? undefined : now + KEEP_REMOVED_FOR;

function tidy(
  record: DeviceRecord,
  marks: StoredDevice['marks'],
  { grants, memberIds }: Audience,
  now: number,
): Write<DeviceRecord> {
  // Members' marks are on their own items, so for them a change stays as long as it is fresh.
  const takenByAll =
    memberIds.length > 0
      ? 0
      : Math.min(...grants.map((grant) => cursorOf({ marks, document: record }, grant)));
  // A recent mark may belong to a grant that is newer than our list.
  const removeMarks = [...marks]
    .filter(([mark, value]) => now - value > HOUR && !grants.some(({ id }) => id === grantOfMark(mark)))
    .map(([mark]) => mark);
  return {
    document: prune(record, takenByAll, now),
    expiresAt: expiryOf(record, now),
    removeMarks,
  };
}
