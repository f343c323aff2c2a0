import { MINUTE } from '../../protocol/durations.ts';
import type { Claims, Jwt } from './token.ts';
import { type Claimed, InconclusiveCheck, quote } from './verdict.ts';

/** How far a login server's clock may differ from ours. */
export const CLOCK_SKEW = MINUTE;

// The labels by which a token says what it is. Cognito and Ory write `token_use`, Keycloak `typ`, Casdoor
// `tokenType`, introspection `token_type`, and https://www.rfc-editor.org/rfc/rfc9068#section-2.1 the header's `typ`.
const ACCESS_TOKEN = /^(access([-_ ]?token)?|bearer|(application\/)?at\+jwt)$/i;
const OTHER_TOKEN = /^(application\/)?(id|refresh|offline|logout)([-_ ]?token)?(\+jwt)?$/i;

/** The first of these claims that has a value. An empty claim is no claim: Casdoor's access tokens have `"nonce": ""`. */
const firstGiven = (...values: unknown[]): unknown =>
  values.find((value) => value !== undefined && value !== null && value !== '');

function labelsOf(claims: Claims, header: Claims): string[] {
  const labels = [claims.token_use, claims.typ, claims.token_type, claims.tokenType, header.typ];
  return labels.filter((label) => typeof label === 'string');
}

const isLabelled = (kind: RegExp, claims: Claims, header: Claims = {}): boolean =>
  labelsOf(claims, header).some((label) => kind.test(label));

/**
 * Keeps ID tokens and refresh tokens from giving access. A token that does not say what it is counts as an ID token if
 * it has the claims that only those have.
 * @throws InconclusiveCheck If the token is not an access token.
 */
export function requireAccessToken(claims: Claims, header: Claims = {}): void {
  const hasIdClaims = firstGiven(claims.at_hash, claims.c_hash, claims.nonce) !== undefined;
  if (isLabelled(OTHER_TOKEN, claims, header) || (hasIdClaims && !isLabelled(ACCESS_TOKEN, claims, header))) {
    throw new InconclusiveCheck(
      'not-an-access-token',
      'This is an ID token or a refresh token. Check what the token endpoint returns as access_token',
    );
  }
}

/**
 * Keeps out a JWT that is addressed to the client and grants nothing, as Auth0's ID tokens are. Authentik has issued
 * such access tokens too, and only the server can tell the two apart.
 * @param answer What introspection says of the token, if the server was asked.
 * @throws InconclusiveCheck If the token may be an ID token.
 */
export function requireScope({ claims, header }: Jwt, clientIds: readonly string[], answer?: Claims): void {
  // Even an empty scope counts, because an ID token has no such claim.
  const scope = claims.scope ?? claims.scp ?? firstGiven(claims.client_id, answer?.scope);
  if (scope !== undefined || isLabelled(ACCESS_TOKEN, claims, header) || !namesOneOf(claims.aud, clientIds))
    return;
  const wayOut = answer
    ? 'Introspection names none either. Check that the skill asks for a scope'
    : 'If the server issues such access tokens, as Authentik has, check them by introspection';
  throw new InconclusiveCheck(
    'not-an-access-token',
    `The token has no scope, so it cannot be told from an ID token. ${wayOut}`,
  );
}

/** The client that a token was issued to. `aud` counts only as a last resort: other clients' tokens may be addressed to ours. */
const clientIn = (claims: Claims): unknown =>
  firstGiven(claims.client_id, claims.azp, claims.cid, claims.appid, claims.aud);

/** Whether the token was issued to one of these clients. */
export const isForClient = (claims: Claims, clientIds: readonly string[]): boolean =>
  namesOneOf(clientIn(claims), clientIds);

/**
 * Keeps a token that was issued to another app from giving access.
 * @throws InconclusiveCheck If the token's client is not in `clientIds`.
 */
export function requireClient(claims: Claims, clientIds: readonly string[]): void {
  if (isForClient(claims, clientIds)) return;
  throw new InconclusiveCheck(
    'unknown-client',
    `The token's client is ${quote(clientIn(claims))}, which is not in clientIds. They must hold the client id from the skill's Account Linking page`,
  );
}

/**
 * The value of the claim that names the user, as text.
 * @throws InconclusiveCheck If the claim is missing, or cannot be a user id.
 */
export function subjectIn(claims: Claims, userClaim = 'sub'): string {
  const subject = claims[userClaim];
  // A larger number was rounded when it was parsed, and could name another user.
  if (Number.isSafeInteger(subject) || (typeof subject === 'string' && subject !== ''))
    return String(subject);
  throw new InconclusiveCheck(
    'no-subject',
    `The claim ${quote(userClaim)} is missing, or is neither text nor a whole number below 2^53. Check userClaim. The claims are ${quote(Object.keys(claims))}`,
  );
}

/** The token's client, cut to a length that fits a log line. */
export const clientIdIn = (claims: Claims): string | undefined => shortText(clientIn(claims));

/** The user and the client that the claims name, whether or not the claims can be trusted. */
export function claimedIn(claims: Claims, userClaim = 'sub'): Claimed {
  return { subject: shortText(claims[userClaim]), clientId: clientIdIn(claims) };
}

function shortText(value: unknown): string | undefined {
  const parts = [value].flat().filter((part) => typeof part === 'string' || typeof part === 'number');
  return parts.join(' ').slice(0, 256) || undefined;
}

function namesOneOf(value: unknown, clientIds: readonly string[]): boolean {
  return [value]
    .flat()
    .some((id) => (typeof id === 'string' || typeof id === 'number') && clientIds.includes(`${id}`));
}
