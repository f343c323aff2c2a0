import { join } from 'node:path';
import { type Clock, systemClock } from '../../lambda/platform/clock.ts';
import { isObject } from '../../protocol/json.ts';
import { json, jsonOf, type Reply, type Request } from '../http/messages.ts';
import { Service } from '../http/service.ts';
import { IotBroker } from './iot/broker.ts';
import { answerIotCall, iotCallOf } from './iot/data-plane.ts';
import { functionOf, invoke, type LambdaHandler } from './lambda-api.ts';
import { EmbeddedQueue } from './queue.ts';
import { EmbeddedTables } from './tables.ts';

export interface AwsCall {
  /** The access key id, which for a local Lambda is its name. */
  readonly caller: string;
  /** As IAM names it. */
  readonly service: string;
  readonly action: string;
  /** The table's name, the queue's address, the secret's id, the function, the topic, or `thing` or `thing/shadow`. */
  readonly resource: string;
  readonly input: Readonly<Record<string, unknown>>;
}

export function awsCallOf(request: Request): AwsCall {
  const [, caller = '', service = ''] =
    /Credential=([^/]*)\/\d+\/[^/]+\/([^/]+)/.exec(request.headers.authorization ?? '') ?? [];
  const body = jsonOf(request);
  const input = isObject(body) ? body : {};
  if (service === 'iotdata') return { caller, service: 'iot', ...iotCallOf(request), input };
  if (service === 'lambda')
    return { caller, service, action: 'InvokeFunction', resource: functionOf(request), input };
  const action = String(request.headers['x-amz-target']).split('.').at(-1) ?? '';
  return {
    caller,
    service,
    action,
    resource: String(input.TableName ?? input.QueueUrl ?? input.SecretId),
    input,
  };
}

export function awsError(status: number, type: string, message = type): Reply {
  return json(status, { __type: type, message }, 'application/x-amz-json-1.0');
}

/** The one endpoint that the Lambdas' SDK clients talk to. Behind it are the embedded engines. */
export class LocalAws {
  readonly service = new Service((request) => this.#answer(request));
  /** Secrets Manager's values, by id. */
  readonly secrets = new Map<string, string>();
  /** Finds the Lambda that an invocation names. */
  functionNamed: (name: string) => LambdaHandler | undefined = () => undefined;
  readonly iot = new IotBroker({ now: () => this.clock.now() });
  readonly tables: EmbeddedTables;
  readonly queue: EmbeddedQueue;
  /** The system sets its own. */
  clock: Clock = systemClock;
  onCall: ((call: AwsCall) => void) | undefined;

  constructor(tables: EmbeddedTables, queue: EmbeddedQueue) {
    this.tables = tables;
    this.queue = queue;
  }

  static async start(dataDir?: string): Promise<LocalAws> {
    const aws = new LocalAws(
      await EmbeddedTables.start(dataDir && join(dataDir, 'tables')),
      await EmbeddedQueue.start(dataDir && join(dataDir, 'queue')),
    );
    await aws.service.listen();
    return aws;
  }

  async close(): Promise<void> {
    await this.service.close();
    await Promise.all([this.tables.close(), this.queue.close()]);
  }

  async #answer(request: Request): Promise<Reply> {
    const call = awsCallOf(request);
    this.onCall?.(call);
    if (call.service === 'dynamodb') return this.tables.forward(call.action, request.body);
    if (call.service === 'sqs') return this.queue.forward(call.action, request.body);
    if (call.service === 'lambda') return invoke(this.functionNamed(call.resource), request);
    if (call.service === 'iot') return answerIotCall(this.iot, request);
    if (call.action !== 'GetSecretValue') return awsError(400, 'UnknownOperationException');
    const SecretString = this.secrets.get(call.resource);
    return SecretString === undefined
      ? awsError(400, 'ResourceNotFoundException', `There is no secret ${call.resource}`)
      : json(200, { Name: call.resource, SecretString }, 'application/x-amz-json-1.1');
  }
}
