import { randomUUID } from 'node:crypto';
import { GetThingShadowCommand } from '@aws-sdk/client-iot-data-plane';
import { type Finding, fail, pass, sentence } from '../../../protocol/finding.ts';
import { iotClient } from '../../devices/cloud/iot.ts';
import type { ConnectAws } from '../../platform/aws/connect.ts';
import { invokerOf } from '../../platform/aws/invoke.ts';
import { byDeadline, type Clock } from '../../platform/clock.ts';
import type { Environment } from '../../platform/environment.ts';
import { probeMessage } from './probe-message.ts';

interface Dependencies {
  readonly aws: ConnectAws;
  readonly env: Environment;
  readonly clock: Clock;
  readonly deadline: number;
}

/** Invokes the maker's Lambda with the probe. */
export function checkMakerLambda(
  functionArn: string,
  { env, clock, deadline }: Dependencies,
): Promise<Finding> {
  const [, , , region = ''] = functionArn.split(':');
  const invoke = invokerOf(functionArn, region, env, clock);
  return invoke({ payload: probeMessage() }, deadline).then(
    () => pass(`${functionArn} took a call.`),
    (error: unknown) => fail(sentence(error)),
  );
}

/** Reads the shadow of a made-up thing. AWS IoT Core says that there is none only to a caller who may read it. */
export async function checkShadows(
  { endpoint, thingPrefix = '' }: { readonly endpoint: string; readonly thingPrefix?: string },
  { aws, clock, deadline }: Dependencies,
): Promise<Finding> {
  const read = new GetThingShadowCommand({ thingName: `${thingPrefix}verify-${randomUUID()}` });
  try {
    await byDeadline(clock, deadline, iotClient(aws, endpoint).send(read));
  } catch (error) {
    if ((error as Error).name !== 'ResourceNotFoundException') return fail(`${endpoint}: ${sentence(error)}`);
  }
  return pass(`${endpoint} lets the stack read shadows. No shadow was written.`);
}
