import { SECOND } from '../../protocol/durations.ts';
import { tryParseJson } from '../../protocol/json.ts';
import type { AwsCall } from '../aws/local-aws.ts';
import type { SentMessage } from '../aws/queue-ledger.ts';
import { dig } from '../dig.ts';
import type { System } from '../system.ts';
import type { Figures } from './protocol.ts';

/** A message that only waits for its time, such as a resync that is not due yet, is none. */
const isReport = (message: SentMessage | undefined): boolean =>
  Boolean(dig(tryParseJson(message?.MessageBody ?? ''), 'changeId'));

/** The reports in the queue, and when the reporter has asked to see one again. */
export class Backlog {
  readonly #system: System;
  #retries: number[] = [];

  constructor(system: System) {
    this.#system = system;
  }

  notice({ action, input }: AwsCall): void {
    if (action !== 'ChangeMessageVisibility') return;
    if (!isReport(this.#system.aws.queue.messageOf(input.ReceiptHandle))) return;
    const now = this.#system.clock.now();
    const due = now + Number(input.VisibilityTimeout) * SECOND;
    this.#retries = [...this.#retries.filter((time) => time > now), due];
  }

  /** Whether the report job that is first in line for this device is that of a resync. */
  isResyncing(deviceId: string): boolean {
    const first = this.#system.aws.queue.messages
      .filter(({ MessageBody }) => MessageBody.includes(JSON.stringify(deviceId)))
      .map(({ MessageBody }) => tryParseJson(MessageBody))
      .find((message) => dig(message, 'deviceId') === deviceId);
    return String(dig(first, 'id')).startsWith('resync-');
  }

  get figures(): Pick<Figures, 'waiting' | 'nextTryInSeconds'> {
    const { aws, clock } = this.#system;
    const waiting = aws.queue.messages.filter(isReport);
    const now = clock.now();
    const next = Math.min(...this.#retries.filter((time) => time > now));
    return {
      waiting: waiting.length,
      nextTryInSeconds: Number.isFinite(next) ? Math.ceil((next - now) / SECOND) : undefined,
    };
  }
}
