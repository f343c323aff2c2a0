import { Duration, RemovalPolicy } from 'aws-cdk-lib';
import { AttributeType, BillingMode, Table, TableEncryption } from 'aws-cdk-lib/aws-dynamodb';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import { DeduplicationScope, FifoThroughputLimit, Queue } from 'aws-cdk-lib/aws-sqs';
import { Construct } from 'constructs';
import { QUEUE_SHAPE } from '../../lambda/outbox/queue-shape.ts';
import { TABLE_SHAPE } from '../../lambda/platform/table-shape.ts';
import { queueEncryption } from '../controls/encryption.ts';
import { suppress } from '../controls/suppressions.ts';
import type { ResourceNames } from './resource-names.ts';

const HIGH_THROUGHPUT_FIFO = {
  fifo: true,
  deduplicationScope: DeduplicationScope.MESSAGE_GROUP,
  fifoThroughputLimit: FifoThroughputLimit.PER_MESSAGE_GROUP_ID,
  enforceSSL: true,
  retentionPeriod: Duration.days(14),
} as const;

interface Protection {
  readonly key?: IKey;
  readonly deletionProtection?: boolean;
}

export class Storage extends Construct {
  readonly grantsTable: Table;
  readonly devicesTable: Table;
  readonly queue: Queue;
  readonly deadLetterQueue: Queue;

  constructor(scope: Construct, id: string, names: ResourceNames, protection: Protection) {
    super(scope, id);
    this.grantsTable = this.#table('Grants', names.grantsTable, protection);
    this.devicesTable = this.#table('Devices', names.devicesTable, protection);
    this.deadLetterQueue = new Queue(this, 'DeadLetters', {
      ...HIGH_THROUGHPUT_FIFO,
      ...queueEncryption(protection.key),
      queueName: names.deadLetterQueue,
    });
    this.queue = new Queue(this, 'Events', {
      ...HIGH_THROUGHPUT_FIFO,
      ...queueEncryption(protection.key),
      queueName: names.queue,
      visibilityTimeout: Duration.seconds(QUEUE_SHAPE.visibilityTimeout),
      deadLetterQueue: { queue: this.deadLetterQueue, maxReceiveCount: QUEUE_SHAPE.maxReceiveCount },
    });
    suppress(this, 'NIST.800.53.R5-DynamoDBInBackupPlan');
  }

  #table(id: string, tableName: string, { key, deletionProtection }: Protection): Table {
    return new Table(this, id, {
      tableName,
      partitionKey: { name: TABLE_SHAPE.partitionKey, type: AttributeType.STRING },
      sortKey: { name: TABLE_SHAPE.sortKey, type: AttributeType.STRING },
      timeToLiveAttribute: TABLE_SHAPE.timeToLive,
      billingMode: BillingMode.PAY_PER_REQUEST,
      pointInTimeRecoverySpecification: { pointInTimeRecoveryEnabled: true },
      encryption: key && TableEncryption.CUSTOMER_MANAGED,
      encryptionKey: key,
      deletionProtection,
      // Retain the table, unless its first deployment rolls back: its name would then block the next attempt.
      removalPolicy: RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE,
    });
  }
}
