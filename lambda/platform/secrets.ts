import { MINUTE } from '../../protocol/durations.ts';
import { byDeadline, type Clock } from './clock.ts';

export type FetchSecret = (secretId: string) => Promise<string>;

const DEFAULT_MAX_AGE = 5 * MINUTE;
/** How long a caller waits for a newer value before it uses the cached one. */
const HEDGE_DELAY = 500;

/** Caches secrets. Callers share one fetch, and the cached value is used while Secrets Manager fails. */
export class Secrets {
  readonly #known = new Map<string, { readonly value: string; readonly checkedAt: number }>();
  readonly #loading = new Map<string, { readonly since: number; readonly value: Promise<string> }>();
  readonly #fetch: FetchSecret;
  readonly #clock: Clock;

  constructor(fetchSecret: FetchSecret, clock: Clock) {
    this.#fetch = fetchSecret;
    this.#clock = clock;
  }

  /**
   * @param maxAge Pass a small one on a sign that the secret has changed: the call then waits for the newer value. By
   *   default 5 minutes.
   * @throws If the fetch fails and no value is cached.
   */
  async read(secretId: string, maxAge?: number): Promise<string> {
    const known = this.#known.get(secretId);
    const now = this.#clock.now();
    if (known && now - known.checkedAt < (maxAge ?? DEFAULT_MAX_AGE)) return known.value;
    const loading = this.#loading.get(secretId) ?? {
      since: now,
      value: this.#load(secretId).finally(() => this.#loading.delete(secretId)),
    };
    this.#loading.set(secretId, loading);
    if (!known || maxAge !== undefined) return loading.value;
    return byDeadline(this.#clock, loading.since + HEDGE_DELAY, loading.value).catch(() => known.value);
  }

  async #load(secretId: string): Promise<string> {
    const value = await this.#fetch(secretId).catch((error: unknown) => {
      const known = this.#known.get(secretId);
      if (!known) throw error;
      return known.value;
    });
    this.#known.set(secretId, { value, checkedAt: this.#clock.now() });
    return value;
  }
}
