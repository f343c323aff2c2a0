import type { HttpClient } from '../platform/http.ts';
import { ask, bodyOf, saysInvalidToken } from './ask.ts';
import { claimedIn, requireAccessToken, subjectIn } from './claims.ts';
import type { SettingsOf } from './settings.ts';
import { fromSeconds, type Token } from './token.ts';
import { ownershipByHints } from './token-hints.ts';
import {
  InconclusiveCheck,
  type Ownership,
  type Verdict,
  type Verifier,
  type VerifierDependencies,
} from './verdict.ts';

/**
 * Presents each token at an OpenID Connect userinfo endpoint, or at any address that answers like one.
 * The token goes as a bearer token: https://www.rfc-editor.org/rfc/rfc6750#section-2.1
 */
export class UserinfoVerifier implements Verifier {
  readonly #settings: SettingsOf<'userinfo'>;
  readonly #http: HttpClient;

  constructor(settings: SettingsOf<'userinfo'>, { http }: VerifierDependencies) {
    this.#settings = settings;
    this.#http = http;
  }

  ownership(token: Token): Ownership {
    return ownershipByHints(this.#settings, token);
  }

  async verify({ text, jwt }: Token, deadline: number): Promise<Verdict> {
    if (jwt) requireAccessToken(jwt.claims, jwt.header);
    if (/[^!-~]/.test(text)) {
      throw new InconclusiveCheck(
        'unknown-token-format',
        'The token has characters that a bearer token cannot have',
      );
    }
    const { url, userClaim } = this.#settings;
    const headers = { authorization: `Bearer ${text}` };
    const answer = await ask(this.#http, { url, method: 'GET', headers, deadline });
    if (saysInvalidToken(answer)) {
      return { kind: 'refused', ground: 'inactive', claimed: jwt && claimedIn(jwt.claims, userClaim) };
    }
    const claims = bodyOf(answer, 'userinfo endpoint');
    const expiresAt = fromSeconds(jwt?.claims.exp ?? claims.exp);
    return { kind: 'accepted', subject: subjectIn(claims, userClaim), expiresAt };
  }
}
