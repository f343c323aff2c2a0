import type { Clock } from '../platform/clock.ts';
import type { HttpClient } from '../platform/http.ts';
import type { Secrets } from '../platform/secrets.ts';
import type { Telemetry } from '../platform/telemetry.ts';
import type { Token } from './token.ts';

/** The server says that the token is good. */
export interface Accepted {
  readonly kind: 'accepted';
  /** The value of the user claim, without the server's `userPrefix`. */
  readonly subject: string;
  readonly clientId?: string;
  /** In epoch milliseconds. Absent if the server does not say. */
  readonly expiresAt?: number;
}

/** Whom a refused token names. It may be forged, so it never gives access. */
export interface Claimed {
  readonly subject?: string;
  readonly clientId?: string;
}

/** The server says that the token is bad. */
export interface Refused {
  readonly kind: 'refused';
  /** A faulty server can give any of these to every token, so none is believed by itself. */
  readonly ground: 'expired' | 'bad-signature' | 'inactive';
  /** Used for the log, and to count one customer's refused tokens as one. */
  readonly claimed?: Claimed;
}

/** A server's definite answer about a token. */
export type Verdict = Accepted | Refused;

/** Why a check was inconclusive. These are public, as the `reason` dimension of the metric IdentityDoubtsByReason. */
export type InconclusiveReason =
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
export class InconclusiveCheck extends Error {
  override readonly name = 'InconclusiveCheck';
  readonly kind = 'inconclusive';
  readonly reason: InconclusiveReason;

  constructor(reason: InconclusiveReason, likelyCause: string) {
    super(likelyCause);
    this.reason = reason;
  }
}

/** The server knows the token as its own, but the token does not fit our settings for that server. */
export class SettingsMismatch extends InconclusiveCheck {}

/** The outcome for a token that is not a JWT, where only JWTs can be checked. */
export const notAJwt = (): InconclusiveCheck =>
  new InconclusiveCheck(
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
  /** Whether the token may come from this server. It asks nobody. */
  ownership(token: Token): Ownership;
  /**
   * Accepts or refuses the token, by `deadline`.
   * @throws InconclusiveCheck If the server gives no verdict, or the token does not fit our settings.
   */
  verify(token: Token, deadline: number): Promise<Verdict>;
}

/** What a verifier takes from its host, which is the directive Lambda or the doctor. */
export interface VerifierDependencies {
  readonly http: HttpClient;
  readonly clock: Clock;
  readonly secrets: Pick<Secrets, 'read'>;
  readonly telemetry: Pick<Telemetry, 'warn'>;
}

/** A value from a token or a server, short enough for a log line. */
export const quote = (value: unknown): string => (JSON.stringify(value) ?? 'none').slice(0, 200);
