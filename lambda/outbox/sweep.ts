import { ALEXA_REGIONS } from '../../protocol/alexa/regions.ts';
import { SECOND } from '../../protocol/durations.ts';
import type { Item } from '../platform/aws/item.ts';
import type { Table } from '../platform/aws/table.ts';
import type { AmazonService } from '../platform/circuit-breaker.ts';
import type { Clock } from '../platform/clock.ts';
import { forEachConcurrently, groupBy } from '../platform/concurrency.ts';
import { MESSAGE_PARTITIONS, MESSAGE_PREFIX, outageKey } from '../platform/keys.ts';
import type { Telemetry } from '../platform/telemetry.ts';
import { groupOf, type Queued } from './message.ts';
import type { Outage } from './message-store.ts';
import type { Queue } from './queue.ts';
import { QUEUE_SHAPE } from './queue-shape.ts';

interface Dependencies {
  readonly queue: Queue;
  readonly table: Table;
  readonly clock: Clock;
  readonly telemetry: Telemetry;
}

/** The limit for each partition. It paces the end of an outage, so that other regions' reports still get their turn. */
const MAX_PER_SWEEP = 10_000;
/** While a service is down, each sweep queues this many messages, to find out whether it still is. */
const PROBES = 10;
/** Longer than the sweep interval, so that the previous sweep's probes have finished before the service is judged. */
const OUTAGE_REMEMBERED_FOR = 90 * SECOND;

/** Picks other users and messages in each sweep. Otherwise a few that always fail would look like an endless outage. */
function probesAmong(deferred: readonly Item<Queued>[], now: number): Item<Queued>[] {
  const users = groupBy(deferred, ({ document }) => document.userId);
  const turn = Math.floor(now / (QUEUE_SHAPE.sweepInterval * SECOND));
  const [round, first] = [Math.floor(turn / users.length), turn % users.length];
  return [...users.slice(first), ...users.slice(0, first)]
    .slice(0, PROBES)
    .flatMap((items) => items[round % items.length] ?? []);
}

/** Moves overflow, scheduled and deferred messages from the table to the queue. */
export class Sweep {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  /** @throws The first partition's failure, once the other partitions have finished. */
  async run(deadline: number): Promise<void> {
    const results = await Promise.allSettled([
      this.#list(MESSAGE_PARTITIONS.overflow).then((overflow) => this.#queue(overflow, deadline)),
      this.#list(MESSAGE_PARTITIONS.scheduled).then((scheduled) => this.#queue(scheduled, deadline)),
      ...[...ALEXA_REGIONS, 'LWA' as const].map((service) => this.#release(service, deadline)),
    ]);
    for (const result of results) if (result.status === 'rejected') throw result.reason;
  }

  async #release(service: AmazonService, deadline: number): Promise<void> {
    const { table, clock, telemetry } = this.#deps;
    const deferred = await this.#list(MESSAGE_PARTITIONS.deferredFor(service));
    if (deferred.length === 0) return;
    const outage = await table.get<Outage>(outageKey(service));
    const isDown = clock.now() - (outage?.document.seenAt ?? 0) < OUTAGE_REMEMBERED_FOR;
    telemetry.metric(
      'OldestOwedAge',
      clock.now() - Math.min(clock.now(), ...deferred.map(({ document }) => document.queuedAt)),
    );
    // SQS has seen these messages before. The item's revision gives each a new deduplication id.
    await this.#queue(
      isDown ? probesAmong(deferred, clock.now()) : deferred,
      deadline,
      ({ revision }) => revision,
    );
  }

  #list(partition: string): Promise<Item<Queued>[]> {
    return this.#deps.table.list(partition, MESSAGE_PREFIX, MAX_PER_SWEEP);
  }

  #queue(
    items: readonly Item<Queued>[],
    deadline: number,
    deduplicationKeyOf?: (item: Item<Queued>) => string,
  ): Promise<void> {
    const { queue, table, clock } = this.#deps;
    // Another Lambda's clock may be a little ahead of ours, which costs its message one more sweep.
    const due = items.filter(({ document }) => document.queuedAt <= clock.now());
    return forEachConcurrently(
      groupBy(due, ({ document }) => groupOf(document)),
      async (group) => {
        for (const item of group) {
          if (clock.now() >= deadline) return;
          await queue.send(item.document, deduplicationKeyOf?.(item));
          await table.delete(item);
        }
      },
    );
  }
}
