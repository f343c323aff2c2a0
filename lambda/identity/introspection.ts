import { SECOND } from '../../protocol/durations.ts';
import { isObject, tryParseJson } from '../../protocol/json.ts';
import { noteOnJson } from '../../protocol/json-fault.ts';
import { byDeadline } from '../platform/clock.ts';
import { describeError } from '../platform/telemetry.ts';
import { type Answer, ask, bodyOf } from './ask.ts';
import {
  CLOCK_SKEW,
  claimedIn,
  clientIdIn,
  requireAccessToken,
  requireClient,
  requireScope,
  subjectIn,
} from './claims.ts';
import { type ClientCredentials, formPost } from './client-auth.ts';
import type { SettingsOf } from './settings.ts';
import { type Claims, fromSeconds, type Jwt, type Token } from './token.ts';
import { ownershipByHints } from './token-hints.ts';
import {
  type Accepted,
  InconclusiveCheck,
  type Ownership,
  SettingsMismatch,
  type Verdict,
  type Verifier,
  type VerifierDependencies,
} from './verdict.ts';

/** When the server refuses our credentials, they may have been rotated. A cached secret older than this is read again. */
const SECRET_AGE_AFTER_REFUSAL = 10 * SECOND;

/** Whether the server refuses our own credentials, which says nothing of the token: https://www.rfc-editor.org/rfc/rfc7662#section-2.3 */
const refusesOurCredentials = ({ status, json }: Answer): boolean =>
  status === 401 || status === 403 || json?.error === 'invalid_client';

/**
 * Asks the server's introspection endpoint about each token.
 * @see https://www.rfc-editor.org/rfc/rfc7662#section-2
 */
export class IntrospectionVerifier implements Verifier {
  readonly #settings: SettingsOf<'introspection'>;
  readonly #deps: VerifierDependencies;

  constructor(settings: SettingsOf<'introspection'>, deps: VerifierDependencies) {
    this.#settings = settings;
    this.#deps = deps;
  }

  ownership(token: Token): Ownership {
    return ownershipByHints(this.#settings, token);
  }

  async verify({ text, jwt }: Token, deadline: number): Promise<Verdict> {
    if (jwt) requireAccessToken(jwt.claims, jwt.header);
    const claims = bodyOf(await this.#introspect(text, deadline), 'introspection endpoint');
    if (claims.active === false && !claims.error) {
      const claimed = claimedIn({ ...jwt?.claims, ...claims }, this.#settings.userClaim);
      return { kind: 'refused', ground: 'inactive', claimed };
    }
    if (claims.active !== true) {
      throw new InconclusiveCheck(
        'no-verdict',
        'The answer has an error, or no "active" of true or false. Check the introspection address',
      );
    }
    try {
      return this.#accept(claims, jwt);
    } catch (error) {
      // The server has called the token active, so the token is its own and must be shown to no other server.
      throw error instanceof InconclusiveCheck ? new SettingsMismatch(error.reason, error.message) : error;
    }
  }

  #accept(claims: Claims, jwt: Jwt | undefined): Accepted {
    const { clientIds = [], userClaim } = this.#settings;
    requireAccessToken(claims);
    if (jwt) requireScope(jwt, clientIds, claims);
    if (clientIds.length > 0) requireClient(claims, clientIds);
    // Some servers write 0 for a token with no end.
    const expiresAt = fromSeconds(claims.exp ?? jwt?.claims.exp) || undefined;
    if (expiresAt !== undefined && this.#deps.clock.now() > expiresAt + CLOCK_SKEW) {
      throw new InconclusiveCheck(
        'bad-token-times',
        "The token is called active after its expiry. Check the server's clock",
      );
    }
    return {
      kind: 'accepted',
      subject: subjectIn(claims, userClaim),
      clientId: clientIdIn(claims),
      expiresAt,
    };
  }

  async #introspect(token: string, deadline: number): Promise<Answer> {
    const { url, clientAuth } = this.#settings;
    const fields = { token, token_type_hint: 'access_token' };
    const askAs = (client?: ClientCredentials): Promise<Answer> =>
      ask(this.#deps.http, { url, deadline, ...formPost(fields, client, clientAuth) });

    const client = await this.#credentials(deadline);
    let answer = await askAs(client);
    if (refusesOurCredentials(answer)) {
      const latest = await this.#credentials(deadline, SECRET_AGE_AFTER_REFUSAL);
      if (latest?.clientSecret !== client?.clientSecret) answer = await askAs(latest);
    }
    if (!refusesOurCredentials(answer)) return answer;
    throw new InconclusiveCheck(
      'credentials-refused',
      `The introspection endpoint refused our own credentials with ${answer.status}. Check their secret, and clientAuth`,
    );
  }

  async #credentials(deadline: number, maxAge?: number): Promise<ClientCredentials | undefined> {
    const { credentialsSecretId } = this.#settings;
    if (credentialsSecretId === undefined) return undefined;
    const { clock, secrets } = this.#deps;
    const text = await byDeadline(clock, deadline, secrets.read(credentialsSecretId, maxAge)).catch(
      (error: unknown) => {
        throw new InconclusiveCheck(
          'credentials-unavailable',
          `Our credentials could not be read. ${describeError(error)}`,
        );
      },
    );
    const value = tryParseJson(text);
    const { clientId, clientSecret = '' } = isObject(value) ? value : {};
    if (typeof clientId === 'string' && typeof clientSecret === 'string') return { clientId, clientSecret };
    throw new InconclusiveCheck(
      'credentials-unavailable',
      `The introspection secret must be JSON with clientId and clientSecret.${noteOnJson(text)}`,
    );
  }
}
