import { isSuccess } from '../platform/http.ts';
import type { Endpoint } from './endpoint.ts';
import type { Exchange } from './exchange.ts';

export interface Refresh extends Exchange {
  /** The refresh token that was sent. */
  readonly sentToken: string;
  /** The refresh token that Alexa would keep afterwards: the new one if it was rotated. */
  readonly latestToken: string;
  /** Absent if the refresh failed. */
  readonly accessToken?: string;
}

export type Refreshed = Refresh & { readonly accessToken: string };

export const succeeded = (refresh: Refresh): refresh is Refreshed => refresh.accessToken !== undefined;

export function tokenIn({ status, fields }: Exchange, name: string): string | undefined {
  const value = fields[name];
  return isSuccess(status) && typeof value === 'string' && value !== '' ? value : undefined;
}

/** A customer's link as Alexa holds it: the newest refresh token, and where to use it. */
export class Link {
  readonly endpoint: Endpoint;
  readonly refreshes: Refresh[] = [];
  #latestToken: string;

  constructor(endpoint: Endpoint, refreshToken: string) {
    this.endpoint = endpoint;
    this.#latestToken = refreshToken;
  }

  get latestToken(): string {
    return this.#latestToken;
  }

  async refresh({ token = this.#latestToken, at = this.endpoint } = {}): Promise<Refresh> {
    const exchange = await at.post({ grant_type: 'refresh_token', refresh_token: token });
    this.#latestToken = tokenIn(exchange, 'refresh_token') ?? this.#latestToken;
    const refresh = {
      ...exchange,
      sentToken: token,
      latestToken: this.#latestToken,
      accessToken: tokenIn(exchange, 'access_token'),
    };
    if (at === this.endpoint) this.refreshes.push(refresh);
    return refresh;
  }
}
