import type { SQSRecord } from 'aws-lambda';
import { buildApp } from 'fauxqs';
import { QUEUE_SHAPE } from '../../lambda/outbox/queue-shape.ts';
import { Engine, type EngineReply, LOCAL_REGION, resultOf } from './engine.ts';
import { QueueLedger, type SentMessage } from './queue-ledger.ts';

interface Received {
  readonly MessageId: string;
  readonly ReceiptHandle: string;
  readonly Body: string;
  readonly MD5OfBody: string;
  readonly Attributes: SQSRecord['attributes'];
}

const QUEUE = 'reports.fifo';
const DEAD_LETTERS = 'dead-letters.fifo';
const arnOf = (name: string): string => `arn:aws:sqs:${LOCAL_REGION}:000000000000:${name}`;

/** SQS, as fauxqs: the FIFO queue and its dead-letter queue, with the template's timing. */
export class EmbeddedQueue {
  url = '';
  deadLetterUrl = '';
  readonly #app: ReturnType<typeof buildApp>;
  readonly #engine: Engine;
  readonly #ledger: QueueLedger;
  /** The latest receipt of each message that is out. */
  readonly #out = new Map<string, string>();
  #lastSequence = -1n;
  // Sends go one at a time, so that a repeat, which comes back with an old sequence number, is known as one.
  #sending: Promise<unknown> = Promise.resolve();

  private constructor(app: ReturnType<typeof buildApp>, folder: string | undefined) {
    this.#app = app;
    this.#engine = new Engine(app.server, 'AmazonSQS');
    this.#ledger = new QueueLedger(folder);
  }

  /** @param folder Where waiting messages are kept. By default in memory. */
  static async start(folder?: string): Promise<EmbeddedQueue> {
    const app = buildApp({ logger: false });
    await app.listen({ host: '127.0.0.1', port: 0 });
    const queue = new EmbeddedQueue(app, folder);
    queue.deadLetterUrl = await queue.#create(DEAD_LETTERS, {});
    queue.url = await queue.#create(QUEUE, {
      VisibilityTimeout: String(QUEUE_SHAPE.visibilityTimeout),
      RedrivePolicy: JSON.stringify({
        deadLetterTargetArn: arnOf(DEAD_LETTERS),
        maxReceiveCount: QUEUE_SHAPE.maxReceiveCount,
      }),
    });
    await queue.#ledger.recover((message) => queue.call('SendMessage', message));
    return queue;
  }

  /** Those not yet deleted: visible, hidden or dead. */
  get messages(): SentMessage[] {
    return this.#ledger.messages;
  }

  /** The message that was last received with this handle. */
  messageOf(receiptHandle: unknown): SentMessage | undefined {
    const [messageId] = [...this.#out].find(([, receipt]) => receipt === receiptHandle) ?? [];
    return messageId === undefined ? undefined : this.#ledger.get(messageId);
  }

  forward(action: string, body: string | Uint8Array): Promise<EngineReply> {
    const run = async (): Promise<EngineReply> => {
      const reply = await this.#engine.forward(action, body);
      if (reply.status === 200)
        this.#keepLedger(action, JSON.parse(Buffer.from(body).toString()), resultOf(reply));
      return reply;
    };
    if (action !== 'SendMessage') return run();
    const sent = this.#sending.then(run);
    this.#sending = sent.catch(() => undefined);
    return sent;
  }

  async call<T>(action: string, input: object): Promise<T> {
    return resultOf(await this.forward(action, JSON.stringify({ QueueUrl: this.url, ...input })));
  }

  /** A batch, as Lambda hands it to a function. */
  async receive(waitSeconds = 0): Promise<SQSRecord[]> {
    const { Messages = [] } = await this.call<{ Messages?: Received[] }>('ReceiveMessage', {
      MaxNumberOfMessages: QUEUE_SHAPE.batchSize,
      WaitTimeSeconds: waitSeconds,
      MessageSystemAttributeNames: ['All'],
    });
    return Messages.map((message) => ({
      messageId: message.MessageId,
      receiptHandle: message.ReceiptHandle,
      body: message.Body,
      md5OfBody: message.MD5OfBody,
      attributes: message.Attributes,
      messageAttributes: {},
      eventSource: 'aws:sqs',
      eventSourceARN: arnOf(QUEUE),
      awsRegion: LOCAL_REGION,
    }));
  }

  async purge(): Promise<void> {
    if (this.messages.length > 0) await this.call('PurgeQueue', {});
    this.#out.clear();
    this.#ledger.clear();
  }

  async close(): Promise<void> {
    await this.#engine.close();
    await this.#app.close();
  }

  #keepLedger(
    action: string,
    input: SentMessage & { readonly ReceiptHandle?: string },
    output: {
      readonly MessageId?: string;
      readonly SequenceNumber?: string;
      readonly Messages?: readonly Received[];
    },
  ): void {
    for (const { MessageId, ReceiptHandle } of output.Messages ?? []) this.#out.set(MessageId, ReceiptHandle);
    if (action === 'SendMessage' && BigInt(output.SequenceNumber ?? 0) > this.#lastSequence) {
      this.#lastSequence = BigInt(output.SequenceNumber ?? 0);
      const { MessageBody, MessageGroupId, MessageDeduplicationId } = input;
      this.#ledger.add(output.MessageId ?? '', { MessageBody, MessageGroupId, MessageDeduplicationId });
    }
    if (action !== 'DeleteMessage') return;
    for (const [messageId, receipt] of this.#out) {
      if (receipt !== input.ReceiptHandle) continue;
      this.#out.delete(messageId);
      this.#ledger.remove(messageId);
    }
  }

  async #create(QueueName: string, attributes: Record<string, string>): Promise<string> {
    const Attributes = { FifoQueue: 'true', ...attributes };
    return (await this.call<{ QueueUrl: string }>('CreateQueue', { QueueName, Attributes })).QueueUrl;
  }
}
