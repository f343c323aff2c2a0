import { createHmac, randomUUID } from 'node:crypto';
import type { Command, Notice } from '../../../protocol/maker/webhook.ts';
import { webhookKey } from '../../../protocol/maker/webhook-key.ts';
import type { Clock } from '../../platform/clock.ts';
import { type HttpClient, HttpFailure, type HttpResponse } from '../../platform/http.ts';
import type { Secrets } from '../../platform/secrets.ts';
import { MAX_ANSWER_BYTES, readJson, replyFrom } from './answer.ts';
import type { CommandReply, DeviceCloud } from './device-cloud.ts';

interface Dependencies {
  readonly url: string;
  readonly secretId: string;
  readonly http: HttpClient;
  readonly secrets: Secrets;
  readonly clock: Clock;
}

const MAX_DISCOVERY_BYTES = 6 * 1024 * 1024;

/** The maker's webhook, signed as Standard Webhooks specifies. */
export class Webhook implements DeviceCloud {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  async prepare(): Promise<void> {
    await this.#deps.secrets.read(this.#deps.secretId);
  }

  async command(command: Command, deadline: number): Promise<CommandReply> {
    const answer = await this.#post(command.id, command, deadline, MAX_ANSWER_BYTES).catch(
      (error: unknown) => {
        if (!(error instanceof HttpFailure && error.kind === 'timeout')) throw error;
      },
    );
    return answer ? replyFrom(answer.status, answer.body.toString(), 'The webhook') : { kind: 'timeout' };
  }

  async notify(notice: Notice, deadline: number): Promise<void> {
    const { status } = await this.#post(notice.id, notice, deadline, MAX_ANSWER_BYTES);
    // A secret's rotation can cause a 401 or 403. Any other refusal is a backend that has no use for this type.
    if (status >= 500 || [401, 403, 408, 429].includes(status))
      throw new Error(`The webhook answered ${status}`);
  }

  async discover(userId: string, deadline: number): Promise<unknown> {
    const { status, body } = await this.#post(
      randomUUID(),
      { type: 'discover', userId },
      deadline,
      MAX_DISCOVERY_BYTES,
    );
    if (status !== 200) throw new Error(`The webhook answered ${status}`);
    return readJson(body.toString());
  }

  async #post(id: string, message: object, deadline: number, maxBytes: number): Promise<HttpResponse> {
    const { url, secretId, http, secrets, clock } = this.#deps;
    const key = webhookKey(await secrets.read(secretId));
    if (!key) throw new Error('The webhook secret must be base64, with or without whsec_ before it');
    const body = JSON.stringify(message);
    const headers = signedHeaders(key, id, body, clock.now());
    return http.send({ url, method: 'POST', headers, body, deadline, maxBytes });
  }
}

/** The headers of a call to the webhook that is sent at `now`. */
export function signedHeaders(key: Buffer, id: string, body: string, now: number): Record<string, string> {
  const timestamp = String(Math.floor(now / 1000));
  const signature = createHmac('sha256', key).update(`${id}.${timestamp}.${body}`).digest('base64');
  return {
    'content-type': 'application/json',
    'user-agent': 'cdk-alexa-smart-home',
    'webhook-id': id,
    'webhook-timestamp': timestamp,
    'webhook-signature': `v1,${signature}`,
  };
}
