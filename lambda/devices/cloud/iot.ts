import { IoTDataPlaneClient, PublishCommand } from '@aws-sdk/client-iot-data-plane';
import { deviceTopic, MAX_TOPIC_BYTES, userTopic } from '../../../protocol/maker/iot-topics.ts';
import type { Command, Notice } from '../../../protocol/maker/webhook.ts';
import type { ConnectAws } from '../../platform/aws/connect.ts';
import { byDeadline, type Clock } from '../../platform/clock.ts';
import { describeError, type Telemetry } from '../../platform/telemetry.ts';
import type { CommandReply, DeviceCloud } from './device-cloud.ts';

interface Dependencies {
  readonly endpoint: string;
  readonly topicPrefix: string;
  readonly aws: ConnectAws;
  readonly clock: Clock;
  readonly telemetry: Telemetry;
}

/** With QoS 1 the broker would repeat a command, and keep it for a device that comes back an hour later. */
const AT_MOST_ONCE = 0;
const AT_LEAST_ONCE = 1;

/** It makes one attempt, because the SDK would repeat a call that may have arrived. The queue repeats a notice. */
export function iotClient(aws: ConnectAws, endpoint: string): Pick<IoTDataPlaneClient, 'send'> {
  return aws(
    'iot',
    (config) =>
      new IoTDataPlaneClient({
        ...config,
        endpoint: config.endpoint ?? `https://${endpoint}`,
        maxAttempts: 1,
      }),
  );
}

/** Publishes to AWS IoT Core. Outcomes come back through a topic rule and the ingest Lambda. */
export class IotCore implements DeviceCloud {
  readonly #deps: Dependencies;
  readonly #client: Pick<IoTDataPlaneClient, 'send'>;

  constructor(deps: Dependencies) {
    this.#deps = deps;
    this.#client = iotClient(deps.aws, deps.endpoint);
  }

  async command(command: Command, deadline: number): Promise<CommandReply> {
    const { topicPrefix, clock, telemetry } = this.#deps;
    const topic = deviceTopic(topicPrefix, command);
    // The longest of the device's topics counts: it must not act on a command that it cannot answer.
    const fault = faultInTopic(`${topic}/outcomes/${command.id}`);
    if (fault) throw new Error(fault);
    if (clock.now() >= deadline) return { kind: 'timeout' };
    try {
      await this.#publish(`${topic}/commands`, command, AT_MOST_ONCE, deadline);
      return { kind: 'accepted' };
    } catch (error) {
      if (isRefusal(error)) throw error;
      // It may have arrived, so an outcome may still come.
      telemetry.warn('Publish not confirmed', { changeId: command.id, error: describeError(error) });
      return { kind: 'timeout' };
    }
  }

  async notify(notice: Notice, deadline: number): Promise<void> {
    const { topicPrefix, telemetry } = this.#deps;
    const topic = `${userTopic(topicPrefix, notice.userId)}/notices`;
    const fault = faultInTopic(topic);
    // A topic that is too long is logged and not thrown, because no retry could help.
    if (fault) telemetry.error('Notice given up', { type: notice.type, userId: notice.userId, error: fault });
    else await this.#publish(topic, notice, AT_LEAST_ONCE, deadline);
  }

  #publish(topic: string, message: object, qos: number, deadline: number): Promise<unknown> {
    const publish = new PublishCommand({ topic, qos, payload: Buffer.from(JSON.stringify(message)) });
    return byDeadline(this.#deps.clock, deadline, this.#client.send(publish));
  }
}

// An encoded topic is ASCII, so its length is its size.
function faultInTopic({ length }: string): string | undefined {
  if (length <= MAX_TOPIC_BYTES) return undefined;
  return `The ids make a topic of ${length} bytes, and AWS IoT Core takes at most ${MAX_TOPIC_BYTES}`;
}

/** The HTTP status of the SDK's error, or 0 if no answer came. */
export const statusOf = (error: unknown): number =>
  (error as { $metadata?: { httpStatusCode?: number } }).$metadata?.httpStatusCode ?? 0;

/** Whether the call is known to have had no effect. */
export const isRefusal = (error: unknown): boolean => statusOf(error) >= 400 && statusOf(error) < 500;
