import {
  GetThingShadowCommand,
  type IoTDataPlaneClient,
  UpdateThingShadowCommand,
} from '@aws-sdk/client-iot-data-plane';
import * as z from 'zod/mini';
import { type JsonObject, tryParseJson } from '../../../protocol/json.ts';
import { type ShadowAnswer, shadowAnswerSchema } from '../../../protocol/maker/shadow/documents.ts';
import type { ShadowAddress } from '../../../protocol/maker/shadow/keys.ts';
import { byDeadline, type Clock } from '../../platform/clock.ts';
import { isRefusal, statusOf } from '../cloud/iot.ts';

interface DesiredUpdate {
  readonly desired: JsonObject;
  /** AWS refuses the update with 409 unless the shadow has this version. */
  readonly version?: number;
  readonly clientToken?: string;
}

const NOT_FOUND = 404;
const THROTTLED = 429;

/** GetThingShadow and UpdateThingShadow, each within a deadline. */
export class ShadowClient {
  readonly #client: Pick<IoTDataPlaneClient, 'send'>;
  readonly #clock: Clock;

  /** @param client One that makes a single attempt. */
  constructor(client: Pick<IoTDataPlaneClient, 'send'>, clock: Clock) {
    this.#client = client;
    this.#clock = clock;
  }

  /** Gives `undefined` if there is no such shadow. */
  async get({ thing, name }: ShadowAddress, deadline: number): Promise<ShadowAnswer | undefined> {
    const send = (): Promise<{ payload?: Uint8Array }> =>
      this.#client.send(new GetThingShadowCommand({ thingName: thing, shadowName: name }));
    try {
      return await this.#call(send, deadline, (error) => !isRefusal(error) || statusOf(error) === THROTTLED);
    } catch (error) {
      if (statusOf(error) === NOT_FOUND) return undefined;
      throw error;
    }
  }

  /** Never repeats an update that may have arrived. */
  update(
    { thing, name }: ShadowAddress,
    { desired, ...rest }: DesiredUpdate,
    deadline: number,
  ): Promise<ShadowAnswer> {
    const payload = Buffer.from(JSON.stringify({ state: { desired }, ...rest }));
    const send = (): Promise<{ payload?: Uint8Array }> =>
      this.#client.send(new UpdateThingShadowCommand({ thingName: thing, shadowName: name, payload }));
    return this.#call(send, deadline, (error) => statusOf(error) === THROTTLED);
  }

  async #call(
    send: () => Promise<{ payload?: Uint8Array }>,
    deadline: number,
    mayRepeat: (error: unknown) => boolean,
  ): Promise<ShadowAnswer> {
    const clock = this.#clock;
    for (let pause = 100; ; pause *= 2) {
      try {
        const { payload = [] } = await byDeadline(clock, deadline, send());
        return z.parse(shadowAnswerSchema, tryParseJson(Buffer.from(payload).toString()));
      } catch (error) {
        if (!mayRepeat(error) || clock.now() + pause >= deadline) throw error;
        await clock.sleep(pause);
      }
    }
  }
}
