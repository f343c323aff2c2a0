import type { MakerToken } from '../../protocol/alexa/directive.ts';
import { SECOND } from '../../protocol/durations.ts';
import { isObject, tryParseJson } from '../../protocol/json.ts';

/** The members of a JWT's header or payload, or of a server's answer about a token. */
export type Claims = Readonly<Record<string, unknown>>;

/** What a JWT says of itself. Nothing in it has been verified. */
export interface Jwt {
  readonly header: Claims;
  readonly claims: Claims;
}

/** A maker token, with what can be read from it before it is checked. */
export interface Token {
  readonly text: MakerToken;
  /** A hash of the text, which is the token's key in every cache. */
  readonly digest: string;
  /** Absent unless the token has the form of a signed JWT. */
  readonly jwt?: Jwt;
  /** Who the token says that it is from. */
  readonly issuer?: string;
}

/** Reads what the token says of itself, and verifies none of it. */
export function readToken(text: MakerToken, digest: string): Token {
  const jwt = readJwt(text);
  // Auth0's opaque tokens are encrypted JWTs, which name their issuer in the clear header:
  // https://www.rfc-editor.org/rfc/rfc7519#section-5.3
  const [, encryptedHeader] = /^([\w-]+)(\.[\w-]*){4}$/.exec(text) ?? [];
  const issuer = (jwt?.claims ?? decode(encryptedHeader))?.iss;
  return { text, digest, jwt, issuer: typeof issuer === 'string' ? issuer : undefined };
}

/**
 * Decodes a JWT without verifying it. Gives `undefined` for any other text.
 * @see https://www.rfc-editor.org/rfc/rfc7515#section-7.1
 */
export function readJwt(text: string): Jwt | undefined {
  const [header, claims] = (/^([\w-]+)\.([\w-]+)\.[\w-]*$/.exec(text) ?? []).slice(1).map(decode);
  return header && claims && { header, claims };
}

function decode(part: string | undefined): Claims | undefined {
  const value = part && tryParseJson(Buffer.from(part, 'base64url').toString());
  return isObject(value) ? value : undefined;
}

export const withoutTrailingSlash = (address: string): string => address.replace(/\/$/, '');

/** Compares issuers, ignoring a final slash: Auth0's issuer has one, Keycloak's has none, and makers type either. */
export function sameIssuer(a: unknown, b: unknown): boolean {
  return (
    typeof a === 'string' && typeof b === 'string' && withoutTrailingSlash(a) === withoutTrailingSlash(b)
  );
}

/** Turns seconds, which some servers write as text, into milliseconds. Gives `undefined` for any other value. */
export function fromSeconds(value: unknown): number | undefined {
  const seconds = typeof value === 'string' && /^\d+(\.\d+)?$/.test(value) ? Number(value) : value;
  return typeof seconds === 'number' ? seconds * SECOND : undefined;
}
