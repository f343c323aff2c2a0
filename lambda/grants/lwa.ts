import * as z from 'zod/mini';
import { HOUR, SECOND } from '../../protocol/durations.ts';
import { isObject, tryParseJson } from '../../protocol/json.ts';
import { noteOnJson } from '../../protocol/json-fault.ts';
import { digest } from '../platform/digest.ts';
import { type HttpClient, type HttpResponse, isSuccess } from '../platform/http.ts';
import type { Secrets } from '../platform/secrets.ts';
import type { Telemetry } from '../platform/telemetry.ts';

export interface LwaTokens {
  readonly accessToken: string;
  readonly refreshToken: string;
  /** How long the access token lasts, in milliseconds. */
  readonly lifetime: number;
  readonly clientDigest: string;
}

/** LWA says that this code or refresh token is no good. No other failure says anything about a customer. */
export class InvalidGrant extends Error {
  override readonly name = 'InvalidGrant';
}

interface Dependencies {
  readonly url: string;
  readonly secretId: string;
  readonly http: HttpClient;
  readonly secrets: Secrets;
  readonly telemetry: Telemetry;
}

const MAX_ANSWER_BYTES = 64 * 1024;
export const CLIENT_ERRORS = ['invalid_client', 'unauthorized_client'];
const WHERE_THE_PAIR_IS =
  "Use the client id and secret on the skill's Permissions page, under Send Alexa Events, not the Account Linking pair.";

const text = z.string().check(z.trim(), z.minLength(1));
const credentialsSchema = z.object({ clientId: text, clientSecret: text });
const tokensSchema = z.object({
  access_token: text,
  refresh_token: z.nullish(z.string()),
  expires_in: z.optional(z.unknown()),
});

/**
 * The token endpoint of Login with Amazon.
 *
 * @see https://developer.amazon.com/docs/login-with-amazon/refresh-token.html
 */
export class Lwa {
  readonly #deps: Dependencies;
  #credentialsMayBeStale = false;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  /**
   * Spends the code of an AcceptGrant.
   *
   * @throws InvalidGrant if the code is used or has expired.
   */
  exchange(code: string, deadline: number): Promise<LwaTokens> {
    return this.#request({ grant_type: 'authorization_code', code }, deadline);
  }

  /**
   * Gets new tokens. The old refresh token is kept if LWA gives no new one.
   *
   * @param issuedTo The `clientDigest` of the old tokens, where it is known.
   * @throws InvalidGrant if the customer has revoked the grant.
   */
  refresh(refreshToken: string, deadline: number, issuedTo?: string): Promise<LwaTokens> {
    return this.#request({ grant_type: 'refresh_token', refresh_token: refreshToken }, deadline, issuedTo);
  }

  async #request(grant: Record<string, string>, deadline: number, issuedTo?: string): Promise<LwaTokens> {
    const { clientId, clientSecret } = await this.#credentials();
    const clientDigest = digest(clientId);
    const answer = await this.#deps.http.send({
      url: this.#deps.url,
      method: 'POST',
      headers: {
        'content-type': 'application/x-www-form-urlencoded;charset=UTF-8',
        accept: 'application/json',
      },
      body: new URLSearchParams({ ...grant, client_id: clientId, client_secret: clientSecret }).toString(),
      deadline,
      maxBytes: MAX_ANSWER_BYTES,
    });
    if (!isSuccess(answer.status))
      throw this.#refusal(answer, issuedTo !== undefined && issuedTo !== clientDigest);

    const { data } = tokensSchema.safeParse(tryParseJson(answer.body.toString()));
    const refreshToken = data?.refresh_token || grant.refresh_token;
    if (!data || !refreshToken) throw new Error('LWA answered without the tokens');
    this.#credentialsMayBeStale = false;
    const seconds = Number(data.expires_in ?? Number.NaN);
    const lifetime = Number.isFinite(seconds) && seconds >= 0 ? seconds * SECOND : HOUR;
    return { accessToken: data.access_token, refreshToken, lifetime, clientDigest };
  }

  async #credentials(): Promise<z.infer<typeof credentialsSchema>> {
    const secret = await this.#deps.secrets.read(
      this.#deps.secretId,
      this.#credentialsMayBeStale ? SECOND : undefined,
    );
    const { data } = credentialsSchema.safeParse(tryParseJson(secret));
    if (!data)
      throw this.#credentialsRefused(
        `The LWA secret must hold {"clientId": "…", "clientSecret": "…"}.${noteOnJson(secret)}`,
      );
    return data;
  }

  #refusal({ status, body }: HttpResponse, clientHasChanged: boolean): Error {
    const json = tryParseJson(body.toString());
    const code =
      isObject(json) && /^\w{1,40}$/.test(String(json.error ?? '')) ? String(json.error) : 'no error code';
    const summary = `LWA answered ${status}, ${code}.`;
    if (status !== 400 && status !== 401) return new Error(summary);
    if (CLIENT_ERRORS.includes(code)) return this.#credentialsRefused(summary);
    if (code !== 'invalid_grant') return new Error(summary);
    // Another skill's credentials would make every refresh token look revoked.
    return clientHasChanged
      ? this.#credentialsRefused(`${summary} These tokens were issued to another client id.`)
      : new InvalidGrant(summary);
  }

  #credentialsRefused(summary: string): Error {
    this.#credentialsMayBeStale = true;
    this.#deps.telemetry.metric('LwaCredentialsRefused');
    return new Error(`${summary} ${WHERE_THE_PAIR_IS}`);
  }
}
