import type { SQSBatchResponse, SQSRecord } from 'aws-lambda';
import { SECOND } from '../../protocol/durations.ts';
import { FRESH_FOR } from '../devices/journal.ts';
import { RETRIED_FOR } from '../grants/suspensions.ts';
import { decodeMessage, type Queued } from '../outbox/message.ts';
import type { MessageStore } from '../outbox/message-store.ts';
import type { Queue } from '../outbox/queue.ts';
import { QUEUE_SHAPE } from '../outbox/queue-shape.ts';
import { ServiceFailure } from '../platform/circuit-breaker.ts';
import { byDeadline, type Clock } from '../platform/clock.ts';
import { groupBy } from '../platform/concurrency.ts';
import { queueHedgeDelay } from '../platform/fallback.ts';
import { describeError, type LogFields, type Telemetry } from '../platform/telemetry.ts';
import type { HandleMessage } from './message-router.ts';
import { NotYet, RetryLater } from './retry-later.ts';

interface Dependencies {
  readonly handle: HandleMessage;
  readonly queue: Queue;
  readonly messageStore: MessageStore;
  readonly clock: Clock;
  readonly telemetry: Telemetry;
}

/** In milliseconds. In a batch that takes longer, one slow group is holding up the others. */
const SLOW_BATCH = 300;
/** Longer than a refresh's lease, so that the message finds the lease free when it returns. */
const SOON_IN_SECONDS = 10;
/**
 * While Amazon fails, these kinds wait in the table. A FIFO queue looks at only 120,000 messages for a free group, so a
 * backlog there would block everyone.
 *
 * @see https://docs.aws.amazon.com/AWSSimpleQueueService/latest/SQSDeveloperGuide/avoid-backlog-with-the-same-message-group-id.html
 */
const DEFERRABLE_KINDS = ['device', 'record', 'refresh', 'trim'];
/**
 * These kinds keep a short backoff for about 9 minutes, because their wait does harm. A trigger may be waiting behind
 * one, a stale command may stay in a shadow, or an event may be sent twice for want of its receipt.
 */
const BLOCKING = {
  kinds: ['device', 'event', 'answer', 'relay', 'tokens', 'receipt', 'take-back'],
  /** A trigger is due within 15 s, and may wait twice: for its grant's queued tokens, and then for its own retry. */
  longestBackoff: 6,
  maxReceives: 100,
};

/**
 * The wait before a retry. It doubles from 1 s, with jitter so that retries after an outage do not all come at once.
 */
export function backoffSeconds(receiveCount: number, random: number, kind = ''): number {
  const isBlocking = BLOCKING.kinds.includes(kind) && receiveCount <= BLOCKING.maxReceives;
  const { longestBackoff } = isBlocking ? BLOCKING : QUEUE_SHAPE;
  return Math.ceil(Math.min(longestBackoff, 2 ** (receiveCount - 1)) * (1 - random / 4));
}

/** Works through a batch: each group in order up to its first failure, and all groups side by side. */
export class BatchConsumer {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  /** Gives Lambda the messages that must stay in the queue. */
  async consume(records: readonly SQSRecord[], deadline: number): Promise<SQSBatchResponse> {
    const { queue, clock } = this.#deps;
    const groups = groupBy(records, ({ attributes }) => attributes.MessageGroupId ?? '');
    const failed: SQSRecord[] = [];
    const work = groups.map(async (group) => {
      const left = await this.#consumeGroup(group, deadline);
      failed.push(...left);
      return group.filter((record) => !left.includes(record));
    });

    let cancelTimer = (): void => {};
    const turnsOutSlow = new Promise<boolean>((resolve) => {
      cancelTimer = clock.at(clock.now() + SLOW_BATCH, () => resolve(true));
    });
    const isSlow = await Promise.race([turnsOutSlow, Promise.all(work).then(() => false)]);
    cancelTimer();
    // Lambda deletes messages only when the batch ends, and until then SQS holds back the rest of their
    // groups. Deleting them now lets healthy groups move on. Lambda deletes any that this misses.
    const release = async (done: Promise<SQSRecord[]>): Promise<unknown> =>
      Promise.allSettled((await done).map(({ receiptHandle }) => queue.delete(receiptHandle)));
    await Promise.all(isSlow && groups.length > 1 ? work.map(release) : work);

    return { batchItemFailures: failed.map(({ messageId }) => ({ itemIdentifier: messageId })) };
  }

  /** Gives the records that are left for later. */
  async #consumeGroup(group: readonly SQSRecord[], deadline: number): Promise<readonly SQSRecord[]> {
    const { handle, queue, clock } = this.#deps;
    for (const [index, record] of group.entries()) {
      let message: Queued | undefined;
      try {
        message = decodeMessage(record.body);
        if (clock.now() >= deadline) throw new RetryLater('The invocation is out of time');
        const job = message;
        await handle(job, deadline, () => this.#comeBackSoon(record)).catch((error: unknown) =>
          this.#defer(job, error),
        );
      } catch (error) {
        const seconds = this.#secondsToWait(record, message, error);
        const left = group.slice(index);
        // If hiding fails, the messages come back after the queue's own visibility timeout.
        await Promise.allSettled(left.map(({ receiptHandle }) => queue.hide(receiptHandle, seconds)));
        return left;
      }
    }
    return [];
  }

  /**
   * Shortens the message's visibility timeout. A slow or failing queue is ignored, so that it cannot block a refresh.
   */
  async #comeBackSoon({ receiptHandle }: SQSRecord): Promise<void> {
    const { queue, clock } = this.#deps;
    const hiding = queue.hide(receiptHandle, SOON_IN_SECONDS);
    await byDeadline(clock, clock.now() + queueHedgeDelay(clock), hiding).catch(() => {});
  }

  /** Moves a message that waits for one of Amazon's services to the table. Otherwise it throws the error again. */
  async #defer(message: Queued, error: unknown): Promise<void> {
    const { messageStore, clock, telemetry } = this.#deps;
    if (!(error instanceof ServiceFailure && DEFERRABLE_KINDS.includes(message.kind))) throw error;
    const { service, kind: failure } = error;
    const age = clock.now() - message.queuedAt;
    if (failure === 'failed' && age < FRESH_FOR) throw error;
    // A refresh or a trim is given up in the end. A report is not: its grant is suspended instead.
    if (age > RETRIED_FOR && message.deviceId === undefined) return;
    await Promise.all([
      messageStore.defer(service, message),
      failure === 'down' && messageStore.noteOutage(service),
    ]);
    telemetry.warn('Message held', { ...fieldsOf(message), service, error: describeError(error) });
    telemetry.metric('ReportsDeferred');
  }

  #secondsToWait(record: SQSRecord, message: Queued | undefined, error: unknown): number {
    const { clock, telemetry } = this.#deps;
    if (error instanceof NotYet)
      return Math.max(
        1,
        Math.min(QUEUE_SHAPE.longestBackoff, Math.ceil((error.until - clock.now()) / SECOND)),
      );
    const seconds = backoffSeconds(
      Number(record.attributes.ApproximateReceiveCount),
      Math.random(),
      message?.kind,
    );
    const isExpected = error instanceof RetryLater || error instanceof ServiceFailure;
    telemetry[isExpected ? 'warn' : 'error']('Message handed back', {
      ...(message && fieldsOf(message)),
      retryInSeconds: seconds,
      error: describeError(error),
    });
    telemetry.metric('ReportsDeferred');
    return seconds;
  }
}

const fieldsOf = ({ kind, userId, deviceId, changeId }: Queued): LogFields => ({
  kind,
  userId,
  deviceId,
  changeId,
});
