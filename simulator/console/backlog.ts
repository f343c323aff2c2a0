import { SECOND } from '../../protocol/durations.ts';
import { tryParseJson } from '../../protocol/json.ts';
import type { AwsCall } from '../aws/local-aws.ts';
import type { SentMessage } from '../aws/queue-ledger.ts';
import { dig } from '../dig.ts';
import type { System } from '../system.ts';
import type { Figures } from './protocol.ts';
import type { TableMirror } from './table-mirror.ts';

/** A report is for one grant and device, or for a household. What waits only for its time, as a resync does, is none. */
const isReport = (message: unknown): boolean =>
  dig(message, 'kind') === 'relay' || Boolean(dig(message, 'grantId') && dig(message, 'deviceId'));
const bodyOf = (message: SentMessage | undefined): unknown => tryParseJson(message?.MessageBody ?? '');

/** The reports in the queue and in the table, and when the reporter has asked to see one again. */
export class Backlog {
  readonly #system: System;
  #retries: number[] = [];

  constructor(system: System) {
    this.#system = system;
  }

  notice({ action, input }: AwsCall): void {
    if (action !== 'ChangeMessageVisibility') return;
    if (!isReport(bodyOf(this.#system.aws.queue.messageOf(input.ReceiptHandle)))) return;
    const now = this.#system.clock.now();
    const due = now + Number(input.VisibilityTimeout) * SECOND;
    this.#retries = [...this.#retries.filter((time) => time > now), due];
  }

  /** Whether the report job that is first in line for this device is that of a resync. */
  isResyncing(deviceId: string): boolean {
    const first = this.#system.aws.queue.messages
      .filter(({ MessageBody }) => MessageBody.includes(JSON.stringify(deviceId)))
      .map(bodyOf)
      .find((message) => dig(message, 'deviceId') === deviceId);
    return String(dig(first, 'id')).startsWith('resync-');
  }

  figures({ messages }: TableMirror): Pick<Figures, 'waiting' | 'inTable' | 'nextTryInSeconds'> {
    const { aws, clock } = this.#system;
    const inTable = [...messages.values()].filter(isReport).length;
    const now = clock.now();
    const next = Math.min(...this.#retries.filter((time) => time > now));
    return {
      waiting: aws.queue.messages.map(bodyOf).filter(isReport).length + inTable,
      inTable,
      nextTryInSeconds: Number.isFinite(next) ? Math.ceil((next - now) / SECOND) : undefined,
    };
  }
}
