import { SECOND } from '../../protocol/durations.ts';
import type { Key } from '../platform/aws/item.ts';
import type { Table } from '../platform/aws/table.ts';
import type { AmazonService } from '../platform/circuit-breaker.ts';
import type { Clock } from '../platform/clock.ts';
import { digest } from '../platform/digest.ts';
import { MESSAGE_PARTITIONS, MESSAGE_PREFIX, outageKey } from '../platform/keys.ts';
import { asStored, identityOf, type Message, type Queued } from './message.ts';

export interface Outage {
  readonly seenAt: number;
}

/** Every reporter sees an outage, and one of them saying so is enough. */
const NOTE_OUTAGE_EVERY = 10 * SECOND;

function deferredKey(service: AmazonService, job: Omit<Message, 'id'>): Key {
  const { kind, userId, grantId = '', deviceId = '', changeId = '' } = asStored({ ...job, id: '' });
  const sort =
    MESSAGE_PREFIX + digest(kind, userId, grantId, deviceId, ...(job.kind === 'record' ? [changeId] : []));
  return { partition: MESSAGE_PARTITIONS.deferredFor(service), sort };
}

/** Where messages wait in the devices table, until the sweep queues them. There they hold up no other. */
export class MessageStore {
  readonly #table: Table;
  readonly #clock: Clock;

  constructor(table: Table, clock: Clock) {
    this.#table = table;
    this.#clock = clock;
  }

  /** For a message that the queue did not take. */
  overflow(message: Queued): Promise<void> {
    return this.#putInOrder(MESSAGE_PARTITIONS.overflow, message);
  }

  /** For a message whose `queuedAt` is yet to come. */
  schedule(message: Queued): Promise<void> {
    return this.#putInOrder(MESSAGE_PARTITIONS.scheduled, message);
  }

  /** For a message that waits for a service. All wake-ups for one grant and device become one item. */
  async defer(service: AmazonService, message: Queued): Promise<void> {
    // It writes even if nothing changes, or a sweep that has just read the item would delete it.
    await this.#table.update<Queued>(deferredKey(service, message), (existing) => {
      const both = [message, ...(existing ? [existing.document] : [])];
      const [since] = both.flatMap((each) => each.since ?? []).sort((a, b) => a - b);
      const queuedAt = Math.min(...both.map((each) => each.queuedAt));
      // These two would narrow the item to one of the wake-ups that it stands for.
      const general = { origin: undefined, update: undefined };
      return { document: { ...asStored(message), ...general, since, queuedAt } };
    });
  }

  async isDeferred(service: AmazonService, job: Omit<Message, 'id'>): Promise<boolean> {
    return (await this.#table.get(deferredKey(service, job))) !== undefined;
  }

  /** Tells the sweep to leave that service's messages where they are. */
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
