import {
  ChangeMessageVisibilityCommand,
  DeleteMessageCommand,
  SendMessageCommand,
  SQSClient,
} from '@aws-sdk/client-sqs';
import type { ConnectAws } from '../platform/aws/connect.ts';
import { encodeMessage, groupOf, identityOf, type Queued } from './message.ts';

/** The FIFO queue between the request paths and the reporter. */
export class Queue {
  readonly #aws: ConnectAws;
  readonly #url: string;
  #lazyClient: Pick<SQSClient, 'send'> | undefined;

  constructor(aws: ConnectAws, url: string) {
    this.#aws = aws;
    this.#url = url;
  }

  get #client(): Pick<SQSClient, 'send'> {
    this.#lazyClient ??= this.#aws(
      'sqs',
      (config) => new SQSClient({ ...config, useQueueUrlAsEndpoint: false }),
    );
    return this.#lazyClient;
  }

  /**
   * SQS drops a message whose deduplication id it has seen in the last 5 minutes.
   *
   * @param deduplicationKey Goes into that id, and defaults to the message's id. Give a new one to queue a message
   *   again on purpose.
   */
  async send(message: Queued, deduplicationKey = message.id): Promise<void> {
    await this.#client.send(
      new SendMessageCommand({
        QueueUrl: this.#url,
        MessageBody: encodeMessage(message),
        MessageGroupId: groupOf(message),
        MessageDeduplicationId: identityOf(message, deduplicationKey),
      }),
    );
  }

  /** Delays a received message's next delivery. Queueing it again instead would lose its place in its group. */
  async hide(receiptHandle: string, seconds: number): Promise<void> {
    await this.#client.send(
      new ChangeMessageVisibilityCommand({
        QueueUrl: this.#url,
        ReceiptHandle: receiptHandle,
        VisibilityTimeout: seconds,
      }),
    );
  }

  async delete(receiptHandle: string): Promise<void> {
    await this.#client.send(new DeleteMessageCommand({ QueueUrl: this.#url, ReceiptHandle: receiptHandle }));
  }
}
