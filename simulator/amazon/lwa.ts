import { randomBytes } from 'node:crypto';
import type { Clock } from '../../lambda/platform/clock.ts';
import { digest } from '../../lambda/platform/digest.ts';
import { HOUR, MINUTE, SECOND } from '../../protocol/durations.ts';
import { formOf, json, type Reply, type Request } from '../http/messages.ts';
import { Service } from '../http/service.ts';
import type { Account, Accounts } from './accounts.ts';

export const LWA_CLIENT = {
  clientId: 'amzn1.application-oa2-client.simulator',
  clientSecret: 'simulator-lwa-secret',
};

const CODE_LIFETIME = 5 * MINUTE;

const newToken = (prefix: string): string => `${prefix}|${randomBytes(270).toString('base64url')}`;
const refusal = (error: string, status = 400): Reply =>
  json(status, { error, error_description: `Simulated ${error}` });

/** Login with Amazon's token endpoint. Codes work once, tokens expire, and refresh tokens rotate. */
export class SimulatedLwa {
  readonly service = new Service((request) => this.#answer(request));
  /** Amazon does not say when a rotated refresh token stops working. `never` also stops rotation. */
  retiresRefreshTokens: 'once the next is used' | 'at once' | 'never' = 'once the next is used';
  readonly #codes = new Map<string, { readonly account: Account; readonly expiresAt: number }>();
  readonly #accounts: Accounts;
  readonly #clock: Clock;

  constructor(accounts: Accounts, clock: Clock) {
    this.#accounts = accounts;
    this.#clock = clock;
  }

  get url(): string {
    return `${this.service.url}/auth/o2/token`;
  }

  issueCode(account: Account): string {
    const code = randomBytes(15).toString('base64url');
    this.#codes.set(code, { account, expiresAt: this.#clock.now() + CODE_LIFETIME });
    return code;
  }

  /** Issues a refresh token without a code exchange, like one that a maker's earlier backend has stored. */
  issueRefreshToken(account: Account): string {
    const token = newToken('Atzr');
    this.#accounts.change(account, { refreshTokens: [...account.refreshTokens, digest(token)] });
    return token;
  }

  /** The account of an access token that is still good. */
  accountOf(accessToken: string): Account | undefined {
    const wanted = digest(accessToken);
    const now = this.#clock.now();
    return this.#accounts.find(({ accessTokens }) =>
      accessTokens.some((issued) => issued.digest === wanted && issued.expiresAt > now),
    );
  }

  expireAccessTokens(account: Account): void {
    this.#accounts.change(account, { accessTokens: [] });
  }

  revoke(account: Account): void {
    this.#accounts.change(account, { accessTokens: [], refreshTokens: [] });
  }

  #answer(request: Request): Reply {
    const isForm = request.headers['content-type']?.startsWith('application/x-www-form-urlencoded');
    if (request.method !== 'POST' || !isForm) return refusal('invalid_request');
    const form = formOf(request);
    if (form.client_id !== LWA_CLIENT.clientId || form.client_secret !== LWA_CLIENT.clientSecret) {
      return refusal('invalid_client', 401);
    }
    if (form.grant_type === 'authorization_code') return this.#exchange(form.code ?? '');
    return form.grant_type === 'refresh_token'
      ? this.#refresh(form.refresh_token ?? '')
      : refusal('unsupported_grant_type');
  }

  #exchange(code: string): Reply {
    const issued = this.#codes.get(code);
    this.#codes.delete(code);
    if (!issued || issued.expiresAt < this.#clock.now()) return refusal('invalid_grant');
    return this.#tokens(issued.account, this.issueRefreshToken(issued.account));
  }

  #refresh(token: string): Reply {
    const used = digest(token);
    const account = this.#accounts.find(({ refreshTokens }) => refreshTokens.includes(used));
    if (!account) return refusal('invalid_grant');
    if (this.retiresRefreshTokens === 'never') return this.#tokens(account, token);
    this.#accounts.change(account, {
      refreshTokens:
        this.retiresRefreshTokens === 'at once'
          ? []
          : account.refreshTokens.slice(account.refreshTokens.indexOf(used)),
    });
    return this.#tokens(account, this.issueRefreshToken(account));
  }

  #tokens(account: Account, refreshToken: string): Reply {
    const accessToken = newToken('Atza');
    const now = this.#clock.now();
    const unexpired = account.accessTokens.filter(({ expiresAt }) => expiresAt > now);
    this.#accounts.change(account, {
      accessTokens: [...unexpired, { digest: digest(accessToken), expiresAt: now + HOUR }],
    });
    return json(200, {
      access_token: accessToken,
      refresh_token: refreshToken,
      token_type: 'bearer',
      expires_in: HOUR / SECOND,
    });
  }
}
