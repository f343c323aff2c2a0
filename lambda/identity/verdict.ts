import type { Clock } from '../platform/clock.ts';
import type { HttpClient } from '../platform/http.ts';
import type { Secrets } from '../platform/secrets.ts';
import type { Telemetry } from '../platform/telemetry.ts';
import type { Token } from './token.ts';

export interface Accepted {
  readonly kind: 'accepted';
  readonly subject: string;
  readonly clientId?: string;
  readonly expiresAt?: number;
}

export interface Claimed {
  readonly subject?: string;
  readonly clientId?: string;
}

export interface Refused {
  readonly kind: 'refused';
  /** A bad deployment can give any of these to every token, so none is believed by itself. */
  readonly ground: 'expired' | 'bad-signature' | 'inactive';
  /** What the token or the server says of it, for the log alone. */
  readonly claimed?: Claimed;
}

export type Verdict = Accepted | Refused;

/** The values of the `reason` dimension of IdentityDoubtsByReason. */
export type DoubtReason =
  | 'unknown-issuer'
  | 'unknown-client'
  | 'unknown-key'
  | 'unknown-token-format'
  | 'not-an-access-token'
  | 'bad-token-times'
  | 'no-subject'
  | 'no-verdict'
  | 'credentials-refused'
  | 'credentials-unavailable'
  | 'not-found'
  | 'throttled'
  | 'server-error'
  | 'timeout'
  | 'unreachable'
  | 'unconfirmed-refusal'
  | 'many-refusals'
  | 'never-unlink'
  | 'user-collision'
  | 'unexpected';

/** A token could be neither accepted nor refused. The message names the likely cause, for the log. */
export class Doubt extends Error {
  override readonly name = 'Doubt';
  readonly kind = 'inconclusive';
  readonly reason: DoubtReason;

  constructor(reason: DoubtReason, likelyCause: string) {
    super(likelyCause);
    this.reason = reason;
  }
}

/** The server knows the token as its own, but the token does not fit our settings for that server. */
export class OwnersDoubt extends Doubt {}

/** A token that is not a JWT, where only JWTs can be checked. */
export const notAJwt = (): Doubt =>
  new Doubt(
    'unknown-token-format',
    'The token is not a signed JWT, and no configured server takes tokens like it. Auth0 issues opaque tokens unless the authorization address names an audience',
  );

/**
 * How sure it is, from its look alone, that a token comes from a server. `same-issuer` is for a token that
 * names the server's issuer, but another client or form of token than is configured there.
 */
export type Ownership = 'certain' | 'same-issuer' | 'possible' | 'impossible';

/** One way to check tokens, at one server. */
export interface Verifier {
  ownership(token: Token): Ownership;
  /** Throws `Doubt` where there is no verdict. */
  verify(token: Token, deadline: number): Promise<Verdict>;
}

export interface VerifierDependencies {
  readonly http: HttpClient;
  readonly clock: Clock;
  readonly secrets: Pick<Secrets, 'read'>;
  readonly telemetry: Pick<Telemetry, 'warn'>;
}

/** A value from a token or a server, short enough for a log line. */
export const quote = (value: unknown): string => (JSON.stringify(value) ?? 'none').slice(0, 200);
