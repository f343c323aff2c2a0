import { randomUUID } from 'node:crypto';
import { byDeadline, type Clock, DeadlinePassed } from '../../lambda/platform/clock.ts';
import { SECOND } from '../../protocol/durations.ts';
import { tryParseJson } from '../../protocol/json.ts';
import type { Activity } from '../activity.ts';
import { dig } from '../dig.ts';
import { LOCAL_REGION } from './engine.ts';
import type { LambdaHandler } from './lambda-api.ts';

const FUNCTION_NAME = 'device-cloud';
export const MAKER_FUNCTION_ARN = `arn:aws:lambda:${LOCAL_REGION}:000000000000:function:${FUNCTION_NAME}`;

/** For a message that has no deadline of its own. */
const TIMEOUT = 10 * SECOND;

/** The maker's handler as Lambda would call it. Each call is published as the webhook call that it stands for. */
export function watchedHandler(handler: LambdaHandler, activity: Activity, clock: Clock): LambdaHandler {
  return async (request) => {
    const startedAt = clock.now();
    const deadline = Date.parse(String(dig(request, 'deadline'))) || startedAt + TIMEOUT;
    const context = {
      functionName: FUNCTION_NAME,
      invokedFunctionArn: MAKER_FUNCTION_ARN,
      awsRequestId: randomUUID(),
      getRemainingTimeInMillis: () => deadline - clock.now(),
    };
    const publish = (status: number | undefined, response: unknown): void => {
      const call = { channel: 'webhook', method: 'POST', url: `lambda:${FUNCTION_NAME}` } as const;
      activity.publish({ ...call, startedAt, endedAt: clock.now(), request, status, response });
    };
    const run = async (): Promise<unknown> =>
      tryParseJson(JSON.stringify((await handler(structuredClone(request), context)) ?? null));
    const running = run();
    await byDeadline(clock, deadline, running).then(
      (answer) =>
        publish(answer === 'accepted' || dig(answer, 'completeOn') ? 202 : 200, answer ?? undefined),
      (error: unknown) => publish(error instanceof DeadlinePassed ? undefined : 500, String(error)),
    );
    return running;
  };
}
