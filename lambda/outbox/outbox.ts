import { MINUTE } from '../../protocol/durations.ts';
import type { Clock } from '../platform/clock.ts';
import { forEachConcurrently } from '../platform/concurrency.ts';
import { queueHedgeDelay, tableHedgeDelay, withFallback } from '../platform/fallback.ts';
import { describeError, type Telemetry } from '../platform/telemetry.ts';
import { identityOf, type Message, type Queued, type ScheduledMessage } from './message.ts';
import type { MessageStore } from './message-store.ts';
import type { Queue } from './queue.ts';

// The way to the reporter: a FIFO queue. A message that the queue refuses, or that is due much later, waits in the
// devices table.
//
// Invariant: once `send` or `sendAt` has resolved, the message is in the queue or in the table, and the reporter gets
// it at least once. Any Lambda may send. Only the sweep takes a message out of the table, and only after the queue has
// it.

interface Dependencies {
  readonly queue: Queue;
  readonly messageStore: MessageStore;
  readonly clock: Clock;
  readonly telemetry: Telemetry;
}

/** A shorter wait is spent in the queue, because the sweep runs only once a minute. */
const LONGEST_WAIT_IN_QUEUE = MINUTE;

/** Hands messages to the reporter. */
export class Outbox {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  /**
   * Queues the messages. One that the queue refuses, or is slow to take, overflows into the table.
   *
   * @param deadline When the caller will stop waiting. A near one makes the overflow start sooner.
   * @throws If both the queue and the table fail.
   */
  send<M extends Message>(messages: readonly M[], deadline?: number): Promise<void> {
    const { queue, clock } = this.#deps;
    const queuedAt = clock.now();
    return forEachConcurrently(messages, (each) => {
      const message = { ...each, queuedAt };
      return withFallback(clock, queueHedgeDelay(clock, deadline), queue.send(message), (reason) =>
        this.#overflow(message, reason),
      );
    });
  }

  /**
   * Schedules a message for `at`. One that is over a minute away arrives with the first sweep after `at`.
   *
   * @throws If both the queue and the table fail.
   */
  sendAt<M extends Message>(at: number, message: M): Promise<void> {
    const { messageStore, clock } = this.#deps;
    const id = identityOf(message);
    const inQueue = (): Promise<void> =>
      this.send<ScheduledMessage>([{ kind: 'later', id, userId: message.userId, at, message }]);
    if (at - clock.now() <= LONGEST_WAIT_IN_QUEUE) return inQueue();
    return withFallback(
      clock,
      tableHedgeDelay(clock),
      messageStore.schedule({ ...message, queuedAt: at }),
      inQueue,
    );
  }

  async #overflow(message: Queued, reason: unknown): Promise<void> {
    const { messageStore, telemetry } = this.#deps;
    await messageStore.overflow(message);
    telemetry.warn('Message parked', {
      kind: message.kind,
      userId: message.userId,
      error: describeError(reason),
    });
    telemetry.metric('MessagesParked');
  }
}
