import { MINUTE } from '../../protocol/durations.ts';
import type { Clock } from '../platform/clock.ts';
import { forEachConcurrently } from '../platform/concurrency.ts';
import { queueHedgeDelay, tableHedgeDelay, withFallback } from '../platform/fallback.ts';
import { describeError, type Telemetry } from '../platform/telemetry.ts';
import { identityOf, type Message, type Queued, type ScheduledMessage } from './message.ts';
import type { MessageStore } from './message-store.ts';
import type { Queue } from './queue.ts';

interface Dependencies {
  readonly queue: Queue;
  readonly messageStore: MessageStore;
  readonly clock: Clock;
  readonly telemetry: Telemetry;
}

/** The sweep comes once a minute, which is too coarse for a shorter wait. */
const LONGEST_WAIT_IN_QUEUE = MINUTE;

/** Hands messages to the reporter. The queue and the table stand in for each other, so it throws only if both fail. */
export class Outbox {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  /** @param deadline When the caller will stop waiting, if that is soon. */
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

  /** The reporter gets the message at `at`, or after a long wait, with the next sweep. */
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
