import { MINUTE } from '../../protocol/durations.ts';
import type { Claims } from './token.ts';
import { type Claimed, InconclusiveCheck, quote } from './verdict.ts';

/** How far a login server's clock may differ from ours. */
export const CLOCK_SKEW = MINUTE;

// The labels by which a token says what it is. Cognito and Ory write `token_use`, Keycloak `typ`, introspection
// `token_type`, and https://www.rfc-editor.org/rfc/rfc9068#section-2.1 the header's `typ`.
const ACCESS_TOKEN = /^(access([-_ ]?token)?|bearer|(application\/)?at\+jwt)$/i;
const OTHER_TOKEN = /^(application\/)?(id|refresh|offline|logout)([-_ ]?token)?(\+jwt)?$/i;

/**
 * Keeps ID tokens and refresh tokens from giving access. Where a token does not say what it is, as with Auth0, an ID token
 * is known by the claims that only it has, or by being addressed to the client and granting nothing.
 * @throws InconclusiveCheck If the token is not an access token.
 */
export function requireAccessToken(
  claims: Claims,
  header: Claims = {},
  clientIds: readonly string[] = [],
): void {
  const labels = [claims.token_use, claims.typ, claims.token_type, header.typ].filter(
    (label) => typeof label === 'string',
  );
  const hasIdClaims = (claims.at_hash ?? claims.c_hash ?? claims.nonce) !== undefined;
  const grantsNothing = (claims.scope ?? claims.scp ?? claims.client_id) === undefined;
  const looksLikeIdToken = hasIdClaims || (grantsNothing && namesOneOf(claims.aud, clientIds));
  if (
    labels.some((label) => OTHER_TOKEN.test(label)) ||
    (looksLikeIdToken && !labels.some((label) => ACCESS_TOKEN.test(label)))
  ) {
    throw new InconclusiveCheck(
      'not-an-access-token',
      'This is an ID token or a refresh token. Check what the token endpoint returns as access_token',
    );
  }
}

/** The client that a token was issued to. `aud` counts only as a last resort: other clients' tokens may be addressed to ours. */
const clientIn = (claims: Claims): unknown =>
  claims.client_id ?? claims.azp ?? claims.cid ?? claims.appid ?? claims.aud;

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
