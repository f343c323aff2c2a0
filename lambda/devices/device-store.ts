import { DAY, HOUR } from '../../protocol/durations.ts';
import type { DeviceAddress } from '../../protocol/maker/ids.ts';
import type { Audience } from '../grants/grant.ts';
import type { Message } from '../outbox/message.ts';
import type { Table, Write } from '../platform/aws/table.ts';
import type { Clock } from '../platform/clock.ts';
import { DEVICE_PREFIX, deviceKey, userPartition } from '../platform/keys.ts';
import { cursorOf, grantOfCursor, SHARED_CURSOR_SUFFIX, type StoredDevice } from './cursors.ts';
import { withHubSequence } from './hubs/connectivity.ts';
import { prune } from './journal.ts';
import { activeEntry, type DeviceRecord, NO_RECORD } from './record.ts';
import { fromStored, toStored } from './stored-form.ts';
import { noValueChanged, type Transition } from './transitions.ts';

/** A change to one device, and who must be told of it. */
export interface Commit extends DeviceAddress, Audience {
  readonly changeId: string;
  /** The item as it was last read. */
  readonly seen: StoredDevice | undefined;
  /** Gives the changed record. It may run several times, if others write to the device at once. */
  transition(record: DeviceRecord, now: number): Transition;
}

export type Committed = Transition & { readonly stored: StoredDevice | undefined };

interface Dependencies {
  readonly table: Table;
  readonly clock: Clock;
}

/** A removed device's record outlives any queued message, so that a late one still finds the truth. */
const KEEP_REMOVED_FOR = 30 * DAY;

export const deviceIdOf = ({ key }: StoredDevice): string => key.sort.slice(DEVICE_PREFIX.length);

/** One of a user's own devices, or with `isShared` the shared device on the same item. */
export type OwnOrShared = DeviceAddress & Pick<Message, 'isShared'>;

/** How a queued message names this device. */
export const addressOf = (userId: string, stored: StoredDevice): OwnOrShared => ({
  userId,
  deviceId: deviceIdOf(stored),
  isShared: stored.asShared && true,
});

/** Reads and writes devices' items. It queues nothing: change a device through `DeviceUpdater`. */
export class DeviceStore {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  async read({ userId, deviceId }: DeviceAddress): Promise<StoredDevice | undefined> {
    const item = await this.#deps.table.get<DeviceRecord>(deviceKey(userId, deviceId));
    return item && decodeItem(item);
  }

  async has(address: DeviceAddress): Promise<boolean> {
    return Boolean((await this.read(address))?.document.device);
  }

  /** All of a user's device items, those of removed devices included. */
  async list(userId: string): Promise<StoredDevice[]> {
    return (await this.#deps.table.list<DeviceRecord>(userPartition(userId), DEVICE_PREFIX)).map(decodeItem);
  }

  /** Stores a change, and prunes the journal and the cursors in the same write. */
  async write(commit: Commit): Promise<Committed> {
    const { seen, transition } = commit;
    const { clock } = this.#deps;
    let result = noValueChanged(NO_RECORD);
    const change = (current: StoredDevice | undefined): Write<DeviceRecord> | undefined => {
      const record = current?.document ?? NO_RECORD;
      const now = clock.now();
      result = transition(record, now);
      return result.record === record
        ? undefined
        : prunedWrite(
            withHubSequence(record, result.record, now),
            current?.cursors ?? new Map(),
            commit,
            now,
          );
    };
    const stored = await this.#update(commit, seen, change);
    return { ...result, stored };
  }

  /** Resolves to false, and does nothing, if the cursor is further on already or the item is gone. */
  advanceCursor({ userId, deviceId, isShared }: OwnOrShared, name: string, value: number): Promise<boolean> {
    const storedName = isShared ? name + SHARED_CURSOR_SUFFIX : name;
    return this.#deps.table.advanceCursor(deviceKey(userId, deviceId), storedName, value);
  }

  /**
   * Changes what the item holds beside the device: its shared-device entry, or its last failures. `change` may run
   * several times, and gives `undefined` to write nothing.
   */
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
      const write = change(current && decodeItem(current));
      return write && { ...write, document: toStored(write.document) };
    };
    const item = await this.#deps.table.update(deviceKey(userId, deviceId), inStoredForm, { item: seen });
    return item && decodeItem(item);
  }
}

const decodeItem = (item: StoredDevice): StoredDevice => ({ ...item, document: fromStored(item.document) });

const expiryOf = (record: DeviceRecord, now: number): number | undefined =>
  record.device || activeEntry(record) || record.namedAt ? undefined : now + KEEP_REMOVED_FOR;

function prunedWrite(
  record: DeviceRecord,
  cursors: StoredDevice['cursors'],
  { grants, memberIds }: Audience,
  now: number,
): Write<DeviceRecord> {
  // Members' cursors are on their own items. So with members, a change stays in the journal for as long as it is fresh.
  const deliveredToAll =
    memberIds.length > 0
      ? 0
      : Math.min(...grants.map((grant) => cursorOf({ cursors, document: record }, grant)));
  // The cursors of grants that are gone are removed. A recent one stays: its grant may be newer than our list.
  const isGone = (grantId?: string): boolean =>
    grantId !== undefined && !grants.some(({ id }) => id === grantId);
  const removeCursors = [...cursors]
    .filter(([name, value]) => now - value > HOUR && isGone(grantOfCursor(name)))
    .map(([name]) => name);
  return {
    document: prune(record, deliveredToAll, now),
    expiresAt: expiryOf(record, now),
    removeCursors,
  };
}
