import { Duration, RemovalPolicy } from 'aws-cdk-lib';
import { AttributeType, BillingMode, Table } from 'aws-cdk-lib/aws-dynamodb';
import { DeduplicationScope, FifoThroughputLimit, Queue, QueueEncryption } from 'aws-cdk-lib/aws-sqs';
import { Construct } from 'constructs';
import { QUEUE_SHAPE } from '../../lambda/outbox/queue-shape.ts';
import { TABLE_SHAPE } from '../../lambda/platform/table-shape.ts';
import type { ResourceNames } from './resource-names.ts';

const HIGH_THROUGHPUT_FIFO = {
  fifo: true,
  deduplicationScope: DeduplicationScope.MESSAGE_GROUP,
  fifoThroughputLimit: FifoThroughputLimit.PER_MESSAGE_GROUP_ID,
  encryption: QueueEncryption.SQS_MANAGED,
  enforceSSL: true,
  retentionPeriod: Duration.days(14),
} as const;

export class Storage extends Construct {
  readonly grantsTable: Table;
  readonly devicesTable: Table;
  readonly queue: Queue;
  readonly deadLetterQueue: Queue;

  constructor(scope: Construct, id: string, names: ResourceNames) {
    super(scope, id);
    this.grantsTable = this.#table('Grants', names.grantsTable);
    this.devicesTable = this.#table('Devices', names.devicesTable);
    this.deadLetterQueue = new Queue(this, 'DeadLetters', {
      ...HIGH_THROUGHPUT_FIFO,
      queueName: names.deadLetterQueue,
    });
    this.queue = new Queue(this, 'Events', {
      ...HIGH_THROUGHPUT_FIFO,
      queueName: names.queue,
      visibilityTimeout: Duration.seconds(QUEUE_SHAPE.visibilityTimeout),
      deadLetterQueue: { queue: this.deadLetterQueue, maxReceiveCount: QUEUE_SHAPE.maxReceiveCount },
    });
  }

  #table(id: string, tableName: string): Table {
    return new Table(this, id, {
      tableName,
      partitionKey: { name: TABLE_SHAPE.partitionKey, type: AttributeType.STRING },
      sortKey: { name: TABLE_SHAPE.sortKey, type: AttributeType.STRING },
      timeToLiveAttribute: TABLE_SHAPE.timeToLive,
      billingMode: BillingMode.PAY_PER_REQUEST,
      pointInTimeRecoverySpecification: { pointInTimeRecoveryEnabled: true },
      // Retain the table, unless its first deployment rolls back: its name would then block the next attempt.
      removalPolicy: RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE,
    });
  }
}
