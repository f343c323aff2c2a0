import { JWKSMultipleMatchingKeys, JWSSignatureVerificationFailed } from 'jose/errors';
import { compactVerify } from 'jose/jws/compact/verify';
import { SECOND } from '../../protocol/durations.ts';
import type { Clock } from '../platform/clock.ts';
import {
  CLOCK_SKEW,
  claimedIn,
  isForClient,
  requireAccessToken,
  requireClient,
  requireScope,
  subjectIn,
} from './claims.ts';
import type { SettingsOf } from './settings.ts';
import { type KeySet, SigningKeys } from './signing-keys.ts';
import { fromSeconds, sameIssuer, type Token } from './token.ts';
import {
  InconclusiveCheck,
  notAJwt,
  type Ownership,
  quote,
  type Verdict,
  type Verifier,
  type VerifierDependencies,
} from './verdict.ts';

type Signature = 'good' | 'bad' | 'no-key';

/** The least time between fetches of the keys for an unknown key id, so that such tokens cannot flood the key server. */
const UNKNOWN_KEY_PAUSE = 10 * SECOND;

/**
 * Checks JWT access tokens against their issuer's public keys. The token is sent nowhere.
 * @see https://www.rfc-editor.org/rfc/rfc9068#section-4
 */
export class JwtVerifier implements Verifier {
  readonly #settings: SettingsOf<'jwt'>;
  readonly #clock: Clock;
  readonly #keys: SigningKeys;
  #nextFetchForUnknownKeyAt = 0;

  constructor(settings: SettingsOf<'jwt'>, deps: VerifierDependencies) {
    this.#settings = settings;
    this.#clock = deps.clock;
    this.#keys = new SigningKeys(settings, deps);
  }

  ownership({ jwt, issuer }: Token): Ownership {
    if (!sameIssuer(issuer, this.#settings.issuer)) return 'impossible';
    return jwt && isForClient(jwt.claims, this.#settings.clientIds) ? 'certain' : 'same-issuer';
  }

  async verify({ text, jwt }: Token, deadline: number): Promise<Verdict> {
    if (!jwt) throw notAJwt();
    const { header, claims } = jwt;
    // These checks come before the signature and the expiry, so that a mistake in our settings unlinks nobody.
    requireAccessToken(claims, header);
    requireScope(jwt, this.#settings.clientIds);
    requireClient(claims, this.#settings.clientIds);

    const claimed = claimedIn(claims, this.#settings.userClaim);
    const signature = await this.#checkSignature(text, deadline);
    // Without a key id we cannot know that we tried the right key, so a mismatch is no refusal.
    if (signature === 'bad' && header.kid !== undefined)
      return { kind: 'refused', ground: 'bad-signature', claimed };
    if (signature !== 'good') {
      throw new InconclusiveCheck(
        'unknown-key',
        `The issuer publishes no key that fits kid ${quote(header.kid)} and alg ${quote(header.alg)}. Check jwksUrl, and that tokens are signed with a public-key algorithm`,
      );
    }

    const now = this.#clock.now();
    const expiresAt = fromSeconds(claims.exp);
    if (expiresAt === undefined) throw new InconclusiveCheck('bad-token-times', 'The token has no exp claim');
    if (now > expiresAt + CLOCK_SKEW) return { kind: 'refused', ground: 'expired', claimed };
    if (now < (fromSeconds(claims.nbf) ?? 0) - CLOCK_SKEW) {
      throw new InconclusiveCheck(
        'bad-token-times',
        "The token is not valid yet. Check the login server's clock",
      );
    }
    const subject = subjectIn(claims, this.#settings.userClaim);
    return { kind: 'accepted', subject, clientId: claimed.clientId, expiresAt };
  }

  /** A signature is bad only under keys fetched just now: an issuer may put a new key under an old id. */
  async #checkSignature(token: string, deadline: number): Promise<Signature> {
    const { keys, justFetched } = await this.#keys.current(deadline);
    const signature = await signatureUnder(keys, token);
    if (signature === 'good' || justFetched) return signature;
    if (signature === 'no-key') {
      if (this.#clock.now() < this.#nextFetchForUnknownKeyAt) return signature;
      this.#nextFetchForUnknownKeyAt = this.#clock.now() + UNKNOWN_KEY_PAUSE;
    }
    return signatureUnder(await this.#keys.fetch(deadline), token);
  }
}

async function signatureUnder(keys: KeySet, token: string): Promise<Signature> {
  try {
    await compactVerify(token, keys);
    return 'good';
  } catch (error) {
    if (error instanceof JWSSignatureVerificationFailed) return 'bad';
    if (error instanceof JWKSMultipleMatchingKeys) {
      for await (const key of error) {
        if (await compactVerify(token, key).catch(() => false)) return 'good';
      }
    }
    return 'no-key';
  }
}
