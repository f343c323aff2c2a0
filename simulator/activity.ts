import type { Clock } from '../lambda/platform/clock.ts';
import { HttpClient, type HttpRequest, type HttpResponse } from '../lambda/platform/http.ts';
import type { Transport } from '../lambda/platform/transport/transport.ts';
import type { LambdaName } from '../lambda/wiring/settings.ts';
import { tryParseJson } from '../protocol/json.ts';

/**
 * Who a call was with. `directive` and `state-api` are calls into the system, `iot` is a message at the broker, and the
 * rest are calls out of the system.
 */
export type Channel =
  'directive' | 'state-api' | 'webhook' | 'iot' | 'lwa' | 'gateway' | 'enablement' | 'login';

/** One call and its answer, as they were: tokens and PINs are not masked. */
export interface Exchange {
  readonly channel: Channel;
  readonly startedAt: number;
  readonly endedAt: number;
  readonly method: string;
  /** A path for a call into the system, a whole address for a call out, or a topic. */
  readonly url: string;
  /** The query of a call to the state API, without its `?`. */
  readonly query?: string;
  readonly request: unknown;
  /** Absent if there was no answer. */
  readonly status?: number;
  readonly response: unknown;
}

export type Listener = (exchange: Exchange) => void;
type LogListener = (lambda: LambdaName, line: string) => void;

/** Tells listeners of every exchange as it ends, and of every line that the Lambdas log. It keeps none. */
export class Activity {
  readonly #listeners = new Set<Listener>();
  readonly #logListeners = new Set<LogListener>();

  /** Gives the function that unsubscribes. */
  subscribe(listener: Listener): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  publish(exchange: Exchange): void {
    for (const listener of this.#listeners) listener(exchange);
  }

  subscribeToLog(listener: LogListener): void {
    this.#logListeners.add(listener);
  }

  publishLog(lambda: LambdaName, line: string): void {
    for (const listener of this.#logListeners) listener(lambda, line);
  }
}

/**
 * The Lambdas' HTTP client, which also publishes each call. So a call is seen whether its server is simulated or
 * the maker's.
 */
export class WatchedHttpClient extends HttpClient {
  readonly #clock: Clock;
  readonly #activity: Activity;
  readonly #channelOf: (url: string) => Channel;

  constructor(clock: Clock, transport: Transport, activity: Activity, channelOf: (url: string) => Channel) {
    super(clock, transport);
    this.#clock = clock;
    this.#activity = activity;
    this.#channelOf = channelOf;
  }

  override async send(request: HttpRequest): Promise<HttpResponse> {
    const { url, method, body = '' } = request;
    const startedAt = this.#clock.now();
    const publish = (status: number | undefined, response: unknown): void => {
      const sent = tryParseJson(String(body)) ?? Object.fromEntries(new URLSearchParams(String(body)));
      const endedAt = this.#clock.now();
      this.#activity.publish({
        channel: this.#channelOf(url),
        startedAt,
        endedAt,
        method,
        url,
        request: sent,
        status,
        response,
      });
    };
    const answer = await super.send(request).catch((error: Error) => {
      publish(undefined, error.message);
      throw error;
    });
    publish(answer.status, jsonOrText(answer.body.toString()));
    return answer;
  }
}

export function jsonOrText(text: string): unknown {
  return tryParseJson(text) ?? (text || undefined);
}
