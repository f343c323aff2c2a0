import timers from 'node:timers/promises';
import { SECOND } from '../../protocol/durations.ts';
import { isObject, tryParseJson } from '../../protocol/json.ts';
import { toJson } from '../to-json.ts';
import { type Authorize, authorizer, type StateClientAuth } from './auth.ts';
import { NO_ANSWER, problemIn, StateApiError } from './error.ts';
import { exchange } from './exchange.ts';

/** Where a `StateClient` sends its requests, and how it authenticates and retries. */
export interface StateClientOptions {
  /** The stack's `StateApiUrl` output, or the local runner's address. */
  readonly url: string;
  /**
   * How requests are authenticated.
   *
   * @default - `{ kind: 'iam' }`, or `{ kind: 'none' }` for an address on this machine
   */
  readonly auth?: StateClientAuth;
  /**
   * The most attempts at a request, the first included, while the API is unavailable or throttles.
   *
   * @default 5
   */
  readonly maxAttempts?: number;
  /**
   * The timeout of each attempt. The default is above API Gateway's 29 s, so the client abandons no request that
   * the API is still serving.
   *
   * @default 30_000
   */
  readonly timeoutMs?: number;
}

export interface Call {
  readonly method: 'GET' | 'PUT' | 'PATCH' | 'POST' | 'DELETE';
  readonly path: string;
  readonly query?: string;
  readonly body?: unknown;
}

export interface Attempt {
  readonly body: unknown;
  readonly error?: StateApiError;
  readonly retryAfter?: string;
}

const BASE_BACKOFF = 200;
const MAX_BACKOFF = 20 * SECOND;

/** Signs, sends and retries requests. Every route of the state API is safe to retry. */
export class Transport {
  readonly #url: URL;
  readonly #authorize: Authorize;
  readonly #maxAttempts: number;
  readonly #timeout: number;
  #clockLag = 0;

  constructor({ url, auth, maxAttempts = 5, timeoutMs = 30 * SECOND }: StateClientOptions) {
    this.#url = parseUrl(url);
    this.#authorize = authorizer(this.#url, auth);
    this.#maxAttempts = wholeNumber(maxAttempts, 'maxAttempts');
    this.#timeout = wholeNumber(timeoutMs, 'timeoutMs');
  }

  /**
   * The local time, corrected by the last `Date` header if this clock is slow. The server would otherwise ignore
   * our posts as out of date.
   */
  now(): number {
    return Date.now() + this.#clockLag;
  }

  /**
   * The response is cast to `T` and not validated, because a newer deployment may send more than this release
   * knows.
   */
  async call<T>({ body, ...call }: Call): Promise<T> {
    // Copy the body, so that every attempt sends the same even if the caller changes their object meanwhile.
    const snapshot = { ...call, body: body === undefined ? undefined : JSON.parse(toJson(body)) };
    return (await this.retrying(() => this.attempt(snapshot))) as T;
  }

  async retrying(attempt: () => Promise<Attempt>): Promise<unknown> {
    for (let count = 1; ; count++) {
      const { body, error, retryAfter } = await attempt();
      if (!error) return body;
      if (!error.retryable || count >= this.#maxAttempts) throw error;
      const backoff = Math.random() * BASE_BACKOFF * 2 ** (count - 1);
      await timers.setTimeout(Math.min((Number(retryAfter) || 0) * SECOND + backoff, MAX_BACKOFF));
    }
  }

  async attempt({ method, path, query = '', body }: Call): Promise<Attempt> {
    const stage = this.#url.pathname.replace(/(\/v1)?\/*$/, '');
    const request = { method, path: stage + path, query, body: JSON.stringify(body) };
    const headers = {
      'content-type': method === 'PATCH' ? 'application/merge-patch+json' : 'application/json',
      'user-agent': 'cdk-alexa-smart-home',
      ...(await this.#authorize(request)),
    };
    try {
      const { status, text, headers: received } = await exchange(this.#url, request, headers, this.#timeout);
      this.#clockLag = Math.max(0, Date.parse(received.date ?? '') - Date.now() || 0);
      const json = tryParseJson(text);
      if (status === 204 || (status < 300 && isObject(json))) return { body: json };
      return {
        body: json,
        error: new StateApiError(problemIn(status, json)),
        retryAfter: received['retry-after'],
      };
    } catch (cause) {
      const { code, message } = cause as NodeJS.ErrnoException;
      const detail = `The request to ${this.#url.host} failed: ${code ?? message}`;
      const problem = { title: 'No answer', status: NO_ANSWER, detail };
      return { body: undefined, error: new StateApiError(problem, { cause }) };
    }
  }
}

function parseUrl(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url && /^https?:$/.test(url.protocol) && !url.search && !url.username && !url.password) return url;
  throw new TypeError(
    "url must be the stack's StateApiUrl output or the local runner's address, such as http://localhost:4300",
  );
}

function wholeNumber(value: number, name: string): number {
  if (Number.isInteger(value) && value >= 1 && value < 2 ** 31) return value;
  throw new TypeError(`${name} must be a whole number, at least 1`);
}
