import { SECOND } from '../../protocol/durations.ts';
import type { Key } from '../platform/aws/item.ts';
import type { Table } from '../platform/aws/table.ts';
import type { AmazonService } from '../platform/circuit-breaker.ts';
import type { Clock } from '../platform/clock.ts';
import { digest } from '../platform/digest.ts';
import { MESSAGE_PARTITIONS, MESSAGE_PREFIX, outageKey } from '../platform/keys.ts';
import { asStored, identityOf, type Message, type Queued } from './message.ts';

/** When a reporter last found a service to be down. */
export interface Outage {
  readonly seenAt: number;
}

/** All reporters see the same outage. Without this limit they would all keep writing one item. */
const NOTE_OUTAGE_EVERY = 10 * SECOND;

function deferredKey(service: AmazonService, job: Omit<Message, 'id'>): Key {
  const { kind, userId, grantId = '', deviceId = '', changeId = '' } = asStored({ ...job, id: '' });
  const sort =
    MESSAGE_PREFIX + digest(kind, userId, grantId, deviceId, ...(job.kind === 'record' ? [changeId] : []));
  return { partition: MESSAGE_PARTITIONS.deferredFor(service), sort };
}

/** Keeps messages in the devices table until the sweep queues them. There they hold up no other message. */
export class MessageStore {
  readonly #table: Table;
  readonly #clock: Clock;

  constructor(table: Table, clock: Clock) {
    this.#table = table;
    this.#clock = clock;
  }

  /** Stores a message that the queue did not take. */
  overflow(message: Queued): Promise<void> {
    return this.#putInOrder(MESSAGE_PARTITIONS.overflow, message);
  }

  /** Stores a message until its `queuedAt`, which is in the future. */
  schedule(message: Queued): Promise<void> {
    return this.#putInOrder(MESSAGE_PARTITIONS.scheduled, message);
  }

  /** Stores a message until a service works again. All report jobs for one grant and device become one item. */
  async defer(service: AmazonService, message: Queued): Promise<void> {
    // This writes even if nothing changes. The new revision keeps a sweep that has just read the item from deleting it.
    await this.#table.update<Queued>(deferredKey(service, message), (existing) => {
      const both = [message, ...(existing ? [existing.document] : [])];
      const [since] = both.flatMap((each) => each.since ?? []).sort((a, b) => a - b);
      const queuedAt = Math.min(...both.map((each) => each.queuedAt));
      // The item stands for several jobs, so it drops the fields that belong to just one of them.
      const general = { origin: undefined, update: undefined };
      return { document: { ...asStored(message), ...general, since, queuedAt } };
    });
  }

  async isDeferred(service: AmazonService, job: Omit<Message, 'id'>): Promise<boolean> {
    return (await this.#table.get(deferredKey(service, job))) !== undefined;
  }

  /** Tells the sweep that the service is down, so that it queues only probes. */
  async noteOutage(service: AmazonService): Promise<void> {
    const now = this.#clock.now();
    await this.#table.update<Outage>(outageKey(service), (known) =>
      now - (known?.document.seenAt ?? 0) < NOTE_OUTAGE_EVERY ? undefined : { document: { seenAt: now } },
    );
  }

  async #putInOrder(partition: string, message: Queued): Promise<void> {
    const sort = `${MESSAGE_PREFIX}${message.queuedAt}#${identityOf(message)}`;
    await this.#table.update({ partition, sort }, () => ({ document: asStored(message) }), {
      item: undefined,
    });
  }
}
