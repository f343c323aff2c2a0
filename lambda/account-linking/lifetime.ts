import { parseTime } from '../../protocol/alexa/time.ts';
import { DAY, HOUR, MINUTE, SECOND } from '../../protocol/durations.ts';
import { InvalidInput } from '../../protocol/invalid-input.ts';
import { type Claims, fromSeconds, readJwt } from '../identity/token.ts';
import type { Exchange } from './exchange.ts';
import type { Inspector } from './inspector.ts';

export const YEAR = 365 * DAY;

/** One thing that the server says about how long a token lives. `until` is `Infinity` for no end. */
export interface Lifetime {
  readonly source: string;
  readonly from: number;
  readonly until: number;
}

const REFRESH_SECONDS = /^(x?refresh(token)?|rt|re)(expires?in|lifetime|ttl)$|^authorizationexpiresin$/;
const REFRESH_END = /^x?refresh(token)?(expires?(at|on)?|expiry|expiration)$/;
/** Tells a timestamp from a duration: as a duration this is over 31 years, and as a timestamp the year 2001. */
const EARLIEST_EPOCH = 1e9 * SECOND;
const SAME_END_WITHIN = MINUTE;

const INTROSPECTION = 'introspection';

export const lengthOf = ({ from, until }: Lifetime): number => until - from;

/** What the token itself and introspection say. */
export async function lifetimesOf(
  token: string,
  kind: 'access_token' | 'refresh_token',
  inspector: Inspector | undefined,
  now: number,
): Promise<Lifetime[]> {
  return [
    ...inClaims("the token's exp", readJwt(token)?.claims, now),
    ...inClaims(INTROSPECTION, await inspector?.claimsOf(token, kind), now),
  ];
}

export const isByIntrospection = ({ source }: Lifetime): boolean => source === INTROSPECTION;

/** Some servers keep both tokens in one record, and answer for either with the access token's `exp`. */
export function echoesAccessToken(refresh: readonly Lifetime[], access: readonly Lifetime[]): boolean {
  const end = refresh.find(isByIntrospection)?.until;
  return end !== undefined && access.some(({ until }) => Math.abs(until - end) <= SECOND);
}

/** `refresh_expires_in` and its variants, in any case and with any separator. */
export function refreshLifetimesIn({ fields, sentAt: from }: Exchange): Lifetime[] {
  return Object.entries(fields).flatMap(([source, value]) => {
    const name = source.toLowerCase().replace(/[-_]/g, '');
    const isEnd = REFRESH_END.test(name);
    if (!isEnd && !REFRESH_SECONDS.test(name)) return [];
    const length = value === '-1' ? -1 : fromSeconds(value);
    // Keycloak writes 0 for a token with no end, and others -1.
    if (length !== undefined && length <= 0) return [{ source, from, until: Infinity }];
    const isRelative = length !== undefined && (!isEnd || length < EARLIEST_EPOCH);
    const until = isRelative ? from + length : timeIn(value);
    return until === undefined ? [] : [{ source, from, until }];
  });
}

/**
 * The lifetime that ends first. It is counted from the earliest start that is stated for that end, here or
 * in `earlier`, because many servers give only the time that is left.
 */
export function shortest(
  lifetimes: readonly Lifetime[],
  earlier: readonly Lifetime[] = [],
): Lifetime | undefined {
  const [first] = lifetimes.toSorted((a, b) => (a.until < b.until ? -1 : Number(a.until > b.until)));
  if (!first) return undefined;
  const sameEnd = [...lifetimes, ...earlier].filter(
    ({ until }) => Math.abs(until - first.until) < SAME_END_WITHIN,
  );
  return { ...first, from: Math.min(first.from, ...sameEnd.map(({ from }) => from)) };
}

/** In the largest unit that fits, such as `30 days`. */
export function inWords(length: number): string {
  const units = [
    ['year', YEAR, 2 * YEAR],
    ['day', DAY, 2 * DAY],
    ['hour', HOUR, HOUR - MINUTE / 2],
    ['minute', MINUTE, 2 * MINUTE],
  ] as const;
  const [unit, size] = units.find(([, , least]) => length >= least) ?? ['second', SECOND];
  const count = unit === 'hour' ? Math.round((10 * length) / size) / 10 : Math.round(length / size);
  return `${count} ${unit}${count === 1 ? '' : 's'}`;
}

function inClaims(source: string, claims: Claims | undefined, now: number): Lifetime[] {
  const until = fromSeconds(claims?.exp);
  return until ? [{ source, from: fromSeconds(claims?.iat) || now, until }] : [];
}

function timeIn(value: unknown): number | undefined {
  try {
    return parseTime(value, 'expiry');
  } catch (error) {
    if (error instanceof InvalidInput) return undefined;
    throw error;
  }
}
