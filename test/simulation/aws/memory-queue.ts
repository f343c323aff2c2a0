import {
  ChangeMessageVisibilityCommand,
  DeleteMessageCommand,
  SendMessageCommand,
} from '@aws-sdk/client-sqs';
import { QUEUE_SHAPE } from '../../../lambda/outbox/queue-shape.ts';
import { awsError } from './expressions.ts';

interface Message {
  readonly id: number;
  readonly body: string;
  readonly group: string;
  readonly deduplicationId: string;
  receives: number;
  hiddenUntil: number;
}

const DEDUPLICATION_TIME = 5 * 60_000;
const MAX_MESSAGE_BYTES = 1024 * 1024;

/** An SQS FIFO queue in memory. engines.test.ts holds it to the embedded engine. */
export class MemoryQueue {
  messages: Message[] = [];
  readonly deadLetters: Message[] = [];
  /** A message may be there to receive at this time. */
  onVisible = (_time: number): void => {};
  onSend = (_body: string): void => {};
  #sentAt = new Map<string, number>();
  #now: () => number;
  #reach: number;

  /** @param reach How many messages SQS holds in flight, and looks through for a free group. */
  constructor(now: () => number, reach = 120_000) {
    this.#now = now;
    this.#reach = reach;
  }

  run(command): object {
    const { input } = command;
    if (command instanceof SendMessageCommand) this.#send(input);
    else if (command instanceof DeleteMessageCommand) this.delete(input.ReceiptHandle);
    else if (command instanceof ChangeMessageVisibilityCommand) {
      const message = this.behind(input.ReceiptHandle);
      if (!message || message.hiddenUntil <= this.#now()) throw awsError('MessageNotInflight');
      this.#hide(message, input.VisibilityTimeout);
    } else throw new Error(`The simulation does not know ${command.constructor.name}`);
    return {};
  }

  /** A batch as Lambda gets it. SQS may give any number of a group's messages, from the first on. */
  receive(mostOfOneGroup: number = QUEUE_SHAPE.batchSize) {
    const now = this.#now();
    for (const spent of this.messages.filter(
      (each) => each.receives >= QUEUE_SHAPE.maxReceiveCount && each.hiddenUntil <= now,
    ))
      this.deadLetters.push(...this.messages.splice(this.messages.indexOf(spent), 1));
    const inReach = this.messages.slice(0, this.#reach);
    const busy = new Set(inReach.filter(({ hiddenUntil }) => hiddenUntil > now).map(({ group }) => group));
    const batch: Message[] = [];
    for (const message of inReach) {
      if (batch.length === QUEUE_SHAPE.batchSize) break;
      if (busy.has(message.group)) continue;
      batch.push(message);
      if (batch.filter(({ group }) => group === message.group).length === mostOfOneGroup)
        busy.add(message.group);
    }
    return batch.map((message) => {
      message.receives++;
      this.#hide(message, QUEUE_SHAPE.visibilityTimeout);
      return {
        messageId: String(message.id),
        receiptHandle: `${message.id}#${message.receives}`,
        body: message.body,
        attributes: { MessageGroupId: message.group, ApproximateReceiveCount: String(message.receives) },
      };
    });
  }

  delete(receiptHandle: string): void {
    const message = this.behind(receiptHandle);
    if (!message) return;
    this.messages.splice(this.messages.indexOf(message), 1);
    this.onVisible(this.#now());
  }

  #sent = 0;

  #send({ MessageBody: body, MessageGroupId: group, MessageDeduplicationId: key }): void {
    if (Buffer.byteLength(body) > MAX_MESSAGE_BYTES) throw awsError('InvalidParameterValue');
    if (this.#now() - (this.#sentAt.get(key) ?? -Infinity) < DEDUPLICATION_TIME) return;
    this.#sentAt.set(key, this.#now());
    this.messages.push({ id: this.#sent++, body, group, deduplicationId: key, receives: 0, hiddenUntil: 0 });
    this.onSend(body);
    this.onVisible(this.#now());
  }

  #hide(message: Message, seconds: number): void {
    message.hiddenUntil = this.#now() + seconds * 1000;
    this.onVisible(message.hiddenUntil);
  }

  /** Only the latest receipt counts. */
  behind(receiptHandle: string): Message | undefined {
    const [id, receives] = receiptHandle.split('#').map(Number);
    return this.messages.find((message) => message.id === id && message.receives === receives);
  }
}
