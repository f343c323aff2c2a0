import { isObject } from '../../../protocol/json.ts';
import type { Command, Notice } from '../../../protocol/maker/webhook.ts';
import { type Invoke, invokerOf } from '../../platform/aws/invoke.ts';
import type { Clock } from '../../platform/clock.ts';
import type { Environment } from '../../platform/environment.ts';
import { HttpFailure } from '../../platform/http.ts';
import { MAX_ANSWER_BYTES, readJson, replyFrom } from './answer.ts';
import type { CommandReply, DeviceCloud } from './device-cloud.ts';

interface Dependencies {
  readonly functionArn: string;
  readonly env: Environment;
  readonly clock: Clock;
}

const SENDER = "The device cloud's Lambda";

/** The maker's Lambda function. Each invocation is synchronous, because Lambda would repeat an asynchronous one. */
export class MakerLambda implements DeviceCloud {
  readonly #invoke: Invoke;

  constructor({ functionArn, env, clock }: Dependencies) {
    const [, , , region = ''] = functionArn.split(':');
    this.#invoke = invokerOf(functionArn, region, env, clock);
  }

  async command(command: Command, deadline: number): Promise<CommandReply> {
    let answer: unknown;
    try {
      answer = await this.#invoke({ payload: command }, deadline);
    } catch (error) {
      if (error instanceof HttpFailure && error.kind === 'timeout') return { kind: 'timeout' };
      throw error;
    }
    if (answer === 'accepted') return { kind: 'accepted' };
    // Such an answer has no `error`, so even a 500 would count as a success.
    if (isObject(answer) && 'statusCode' in answer)
      throw new Error(`${SENDER} returned an HTTP response. It must return the body alone`);
    const text = JSON.stringify(answer ?? null);
    if (Buffer.byteLength(text) > MAX_ANSWER_BYTES)
      throw new Error(`${SENDER} returned more than ${MAX_ANSWER_BYTES} bytes`);
    return replyFrom(200, text, SENDER);
  }

  async notify(notice: Notice, deadline: number): Promise<void> {
    await this.#invoke({ payload: notice }, deadline);
  }

  async discover(userId: string, deadline: number): Promise<unknown> {
    const answer = await this.#invoke({ payload: { type: 'discover', userId } }, deadline);
    return readJson(JSON.stringify(answer ?? null));
  }
}
