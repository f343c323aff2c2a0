import { setImmediate as nextTurn, setTimeout as pause } from 'node:timers/promises';
import {
  ChangeMessageVisibilityCommand,
  DeleteMessageCommand,
  SendMessageCommand,
} from '@aws-sdk/client-sqs';
import {
  DeleteCommand,
  GetCommand,
  PutCommand,
  QueryCommand,
  ScanCommand,
  UpdateCommand,
} from '@aws-sdk/lib-dynamodb';
import { marshall, unmarshall } from '@aws-sdk/util-dynamodb';
import { connectWith } from '../../lambda/platform/aws/connect.ts';
import { LOCAL_REGION, resultOf } from '../../simulator/aws/engine.ts';
import { awsError, LocalAws } from '../../simulator/aws/local-aws.ts';
import { json } from '../../simulator/http/messages.ts';
import { MemoryQueue } from '../simulation/aws/memory-queue.ts';
import { MemoryTables } from '../simulation/aws/memory-table.ts';

const COMMANDS = {
  GetItem: GetCommand,
  PutItem: PutCommand,
  UpdateItem: UpdateCommand,
  DeleteItem: DeleteCommand,
  Query: QueryCommand,
  Scan: ScanCommand,
  SendMessage: SendMessageCommand,
  ChangeMessageVisibility: ChangeMessageVisibilityCommand,
  DeleteMessage: DeleteMessageCommand,
};

function commandFor(action, input) {
  if (!COMMANDS[action]) throw new Error(`${action} needs useSystem({ engines: true })`);
  return new COMMANDS[action](input);
}

/** The members of DynamoDB's requests and answers that hold attributes. */
const WITH_ATTRIBUTES = ['Key', 'Item', 'ExpressionAttributeValues', 'ExclusiveStartKey', 'LastEvaluatedKey'];

function converted(members, convert) {
  const result = { ...members };
  for (const name of WITH_ATTRIBUTES) result[name] &&= convert(members[name]);
  result.Items &&= members.Items.map((item) => convert(item));
  return result;
}

/** Answers as an embedded engine does, in AWS's JSON protocol. */
function replyFrom(run) {
  try {
    return json(200, run(), 'application/x-amz-json-1.0');
  } catch (error) {
    return awsError(400, error.name, error.message);
  }
}

/** Stands in for `EmbeddedTables`. */
class Tables {
  memory = new MemoryTables();

  async forward(action, body) {
    const input = JSON.parse(body);
    return replyFrom(() => (action === 'BatchWriteItem' ? this.#putAll(input) : this.#run(action, input)));
  }

  async call(action, input) {
    return resultOf(await this.forward(action, JSON.stringify(input)));
  }

  async scan(TableName) {
    return this.memory.rowsOf(TableName).map((row) => marshall(row));
  }

  close() {}

  #run(action, input) {
    return converted(this.memory.run(commandFor(action, converted(input, unmarshall))), marshall);
  }

  #putAll({ RequestItems }) {
    for (const [TableName, requests] of Object.entries(RequestItems))
      for (const { PutRequest } of requests) this.#run('PutItem', { TableName, ...PutRequest });
    return {};
  }
}

/** Stands in for `EmbeddedQueue`. */
class Queue {
  url = `https://sqs.${LOCAL_REGION}.localhost/000000000000/reports.fifo`;
  memory = new MemoryQueue(() => Date.now());

  get messages() {
    return [...this.memory.deadLetters, ...this.memory.messages].map(({ body, group, deduplicationId }) => ({
      MessageBody: body,
      MessageGroupId: group,
      MessageDeduplicationId: deduplicationId,
    }));
  }

  async forward(action, body) {
    return replyFrom(() => this.memory.run(commandFor(action, JSON.parse(body))));
  }

  async call(action, input) {
    return resultOf(await this.forward(action, JSON.stringify(input)));
  }

  /** Like fauxqs, it gives one message of a group at a time. */
  async receive(waitSeconds = 0) {
    await (waitSeconds > 0 ? pause(5) : nextTurn());
    return this.memory.receive(1);
  }

  async purge() {
    this.memory.messages.length = 0;
    this.memory.deadLetters.length = 0;
  }

  close() {}
}

/**
 * The options of `System.start` that put the simulation's table and queue in place of the embedded engines.
 * The Lambdas' commands go straight to them, without the SDK's client or HTTP. While `aws.service` has an
 * interceptor they take the real way, so that a fault meets the SDK's own retries and errors. Each such call
 * is added to `sdkCalls`.
 */
export async function inMemory(sdkCalls) {
  const aws = new LocalAws(new Tables(), new Queue());
  await aws.service.listen();

  async function sendDirectly(caller, service, command) {
    const isTable = service === 'dynamodb';
    const action = Object.keys(COMMANDS).find((name) => command instanceof COMMANDS[name]);
    // Through JSON, as it would arrive.
    const input = JSON.parse(JSON.stringify(isTable ? converted(command.input, marshall) : command.input));
    // A turn of the event loop each way lets concurrent requests interleave, as they do on a network.
    await nextTurn();
    aws.onCall?.({ caller, service, action, resource: input.TableName ?? input.QueueUrl, input });
    try {
      return (isTable ? aws.tables : aws.queue).memory.run(command);
    } finally {
      await nextTurn();
    }
  }

  const connectAws = (env, clock) => {
    const connect = connectWith(LOCAL_REGION, env, clock);
    return (service, create) => {
      if (service !== 'dynamodb' && service !== 'sqs') return connect(service, create);
      let client: ReturnType<typeof connect>;
      return {
        send(command) {
          if (!aws.service.interceptor) return sendDirectly(env.AWS_ACCESS_KEY_ID, service, command);
          client ??= connect(service, create);
          sdkCalls.push(client.send(command));
          return sdkCalls.at(-1);
        },
      };
    };
  };
  return { aws, connectAws };
}
