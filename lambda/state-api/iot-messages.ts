import { randomUUID } from 'node:crypto';
import { InvalidInput } from '../../protocol/invalid-input.ts';
import type { IotMessage } from '../../protocol/maker/iot-rules.ts';
import type { Clock } from '../platform/clock.ts';
import { describeError } from '../platform/telemetry.ts';
import { parseBody } from './body.ts';
import type { Context, Services } from './operations/context.ts';
import { postEvent } from './operations/events.ts';
import { postOutcome } from './operations/outcomes.ts';
import { postState } from './operations/state.ts';
import { problemOf, UNAVAILABLE } from './problem.ts';
import { decodeId } from './routes.ts';

const TOPIC = /^[^/]+\/([^/]*)\/([^/]*)\/(?:(state|events)|outcomes\/([^/]*))$/;

/**
 * Takes a device's message as the state API would. Nobody waits for an answer, so a bad one is logged and dropped.
 * An outage throws, which makes Lambda try again.
 */
export async function takeIotMessage(services: Services, clock: Clock, message: IotMessage): Promise<void> {
  // By the broker's time, so that a message which Lambda runs late, or again, cannot overtake a later one.
  const receivedAt = Math.min(message.iotTime ?? Number.POSITIVE_INFINITY, clock.now());
  const changeId = randomUUID();
  try {
    await run({ ...services, receivedAt, changeId }, message);
  } catch (error) {
    const { status } = problemOf(error);
    const reason = describeError(error).slice(0, 2000);
    const fields = { topic: message.iotTopic, receivedAt, changeId, status, reason };
    if (status !== UNAVAILABLE) return services.telemetry.warn('IoT message dropped', fields);
    services.telemetry.error('IoT message not stored', fields);
    // Lambda prints every member of what is thrown, and the SDK's errors carry their request.
    throw new Error(fields.reason);
  }
}

/** The ids come from the topic alone, since that is what an IoT policy confines. */
async function run(context: Context, { iotTopic, iotPayload }: IotMessage): Promise<unknown> {
  const body = parseBody({ body: iotPayload, isBase64Encoded: true });
  if (context.shadows && iotTopic.startsWith('$aws/'))
    return (await context.shadows()).reports.take(iotTopic, body, context);
  const [isOurs, user = '', device = '', kind, command = ''] = TOPIC.exec(iotTopic) ?? [];
  if (!isOurs) throw InvalidInput.at('topic', 'must end in state, events or outcomes/<commandId>');
  const address = { userId: decodeId(user, 'userId'), deviceId: decodeId(device, 'deviceId') };
  if (kind === 'state') return postState(context, address, body);
  if (kind === 'events') return postEvent(context, address, body);
  return postOutcome(context, address, decodeId(command, 'commandId'), body);
}
