import { hash } from 'node:crypto';
import { setImmediate as nextTurn, setTimeout as pause } from 'node:timers/promises';
import { GetSecretValueCommand, ResourceNotFoundException } from '@aws-sdk/client-secrets-manager';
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
import { passCallTime } from './clock.ts';
import { MemoryTransport } from './memory-http.ts';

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
  GetSecretValue: GetSecretValueCommand,
};
const ACTIONS = new Map(Object.entries(COMMANDS).map(([action, Command]) => [Command, action]));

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
    // A table in memory exists from its first use.
    if (action === 'CreateTable') return replyFrom(() => ({}));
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

const asSent = ({ body, group, deduplicationId }) => ({
  MessageBody: body,
  MessageGroupId: group,
  MessageDeduplicationId: deduplicationId,
});

/** Stands in for `EmbeddedQueue`. */
class Queue {
  url = `https://sqs.${LOCAL_REGION}.localhost/000000000000/reports.fifo`;
  memory = new MemoryQueue(() => Date.now());

  get messages() {
    return [...this.memory.deadLetters, ...this.memory.messages].map(asSent);
  }

  messageOf(receiptHandle) {
    const message = this.memory.behind(receiptHandle);
    return message && asSent(message);
  }

  async forward(action, body) {
    const input = JSON.parse(body);
    // Without the checksum, the SDK would take a message that was sent for a failure.
    const checksum = action === 'SendMessage' && { MD5OfMessageBody: hash('md5', input.MessageBody) };
    return replyFrom(() => ({ ...this.memory.run(commandFor(action, input)), ...checksum }));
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

/** A command as `awsCallOf` would find it in the request. */
function callOf(caller, service, command) {
  const input = service === 'dynamodb' ? converted(command.input, marshall) : command.input;
  return {
    caller,
    service: service === 'secrets' ? 'secretsmanager' : service,
    action: ACTIONS.get(command.constructor),
    resource: input.TableName ?? input.QueueUrl ?? input.SecretId,
    input,
  };
}

function secretIn({ secrets }, id) {
  if (secrets.has(id)) return { SecretString: secrets.get(id) };
  throw new ResourceNotFoundException({ message: `There is no secret ${id}` });
}

/**
 * The options of `System.start` that put the simulation's table and queue in place of the embedded engines, and
 * reach the system's services and the `neighbours` with no socket. With the variable `TEST_ON_ENGINES` there are none.
 *
 * The Lambdas' commands skip the SDK's client. One that meets an interceptor of `aws.service` goes through the client,
 * so that a fault meets the SDK's own retries and errors. Each such call is added to `sdkCalls`.
 */
export async function inMemory({ sdkCalls = [], neighbours = [] } = {}) {
  if (process.env.TEST_ON_ENGINES) return {};
  const aws = new LocalAws(new Tables(), new Queue());
  await aws.service.listen();
  const toAws = new MemoryTransport(() => [aws.service]);

  function isIntercepted(call) {
    const { interceptor } = aws.service;
    return interceptor && (interceptor.affects?.(call) ?? true);
  }

  async function sendDirectly(call, command) {
    // A turn of the event loop each way lets concurrent requests interleave, as they do on a network.
    await nextTurn();
    passCallTime();
    aws.onCall?.(call);
    try {
      if (call.service === 'secretsmanager') return secretIn(aws, call.resource);
      return (call.service === 'dynamodb' ? aws.tables : aws.queue).memory.run(command);
    } finally {
      await nextTurn();
    }
  }

  const connectAws = (env, clock) => {
    const connect = connectWith(LOCAL_REGION, env, clock, toAws);
    return (service, create) => {
      if (service === 'iot') return connect(service, create);
      let client: ReturnType<typeof connect>;
      return {
        send(command) {
          const call = callOf(env.AWS_ACCESS_KEY_ID, service, command);
          if (!isIntercepted(call)) return sendDirectly(call, command);
          client ??= connect(service, create);
          sdkCalls.push(client.send(command));
          return sdkCalls.at(-1);
        },
      };
    };
  };
  const transportTo = (services) => new MemoryTransport(() => [...services(), ...neighbours]);
  return { aws, connectAws, transportTo };
}
