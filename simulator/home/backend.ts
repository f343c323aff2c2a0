import { systemClock } from '../../lambda/platform/clock.ts';
import { HttpClient } from '../../lambda/platform/http.ts';
import type { Transport } from '../../lambda/platform/transport/transport.ts';
import { MINUTE } from '../../protocol/durations.ts';
import type { JsonObject } from '../../protocol/json.ts';
import { jsonOrText } from '../activity.ts';

export interface ApiAnswer {
  readonly status: number;
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
  readonly body: JsonObject;
}

export const userPath = (userId: string): string => `/v1/users/${encodeURIComponent(userId)}`;
export const devicePath = (userId: string, deviceId: string): string =>
  `${userPath(userId)}/devices/${encodeURIComponent(deviceId)}`;

/** Calls the state API over HTTP, as a maker's backend does. */
export class Backend {
  readonly #http: HttpClient;
  readonly #url: () => string;

  constructor(url: () => string, transport?: Transport) {
    this.#http = new HttpClient(systemClock, transport);
    this.#url = url;
  }

  /** Text and bytes are sent as they are, and anything else as JSON. */
  async call(
    method: string,
    path: string,
    body?: unknown,
    headers: Readonly<Record<string, string>> = {},
  ): Promise<ApiAnswer> {
    const answer = await this.#http.send({
      url: this.#url() + path,
      method,
      headers: { 'content-type': 'application/json', ...headers },
      body:
        typeof body === 'string' || ArrayBuffer.isView(body)
          ? (body as string | Uint8Array)
          : JSON.stringify(body),
      deadline: Date.now() + MINUTE,
      maxBytes: Number.POSITIVE_INFINITY,
    });
    return { ...answer, body: (jsonOrText(answer.body.toString()) ?? {}) as JsonObject };
  }

  close(): Promise<void> {
    return this.#http.close();
  }
}
