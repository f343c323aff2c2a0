import { MASK, redact } from '../../../lambda/platform/redact.ts';
import { isObject } from '../../../protocol/json.ts';
import type { Exchange } from '../../activity.ts';

/** Gives what to show in place of the secret in a member of this name. */
export type Placeholder = (name: string, secret: unknown) => unknown;

const SIMULATED_TOKEN = /sim:[^:\s"]+:[\da-f]{12}/g;
const URL_CREDENTIALS = /(?<=:\/\/)[^\s/@"]+(?=@)/g;
/** A secret's name and value, in a body that was no JSON or in the query of an address. */
const NAMED_IN_TEXT =
  /((?:token|secret|password|authorization|pin|key)\\?["']?\s*[:=]\s*)("[^"]*|'[^']*|\{[^}]*|[^\s&,"'{]+)/gi;
const GATEWAY_ERROR = /^[A-Z_]+_EXCEPTION$/;
const SHORTEST_SECRET = 4;

function isSecret(name: string, value: unknown): boolean {
  if (name === 'code' && GATEWAY_ERROR.test(String(value))) return false;
  return name === 'client_assertion' || (value !== undefined && redact(name, true) === MASK);
}

/** The values of secret members. That of a PIN is one level down, beside its type. */
function secretsIn(value: unknown, name = ''): string[] {
  if (isSecret(name, value)) {
    const secret = isObject(value) ? value.value : value;
    return typeof secret === 'string' || typeof secret === 'number' ? [String(secret)] : [];
  }
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([member, within]) => secretsIn(within, member));
}

/** Masks secrets by their name and their look, and wherever else in the exchange one is quoted. */
export function masked(exchange: Exchange, placeholder: Placeholder = () => MASK): Exchange {
  const { request, response, url } = exchange;
  const secrets = secretsIn([request, response]).filter(({ length }) => length >= SHORTEST_SECRET);
  const scrub = (text: string): string =>
    secrets
      .reduce((rest, secret) => withoutQuotesOf(secret, rest), String(redact('', text)))
      .replace(SIMULATED_TOKEN, MASK)
      .replace(URL_CREDENTIALS, MASK);
  const mask = (value: unknown, name = ''): unknown => {
    if (isSecret(name, value)) return placeholder(name, value);
    if (typeof value === 'string') {
      const isUnparsed = value === request || value === response || value.includes('://');
      return scrub(isUnparsed ? value.replace(NAMED_IN_TEXT, `$1${MASK}`) : value);
    }
    if (Array.isArray(value)) return value.map((each) => mask(each));
    if (!isObject(value)) return value;
    return Object.fromEntries(
      Object.entries(value).map(([member, within]) => [member, mask(within, member)]),
    );
  };
  return {
    ...exchange,
    // The query of a maker's own address may hold a key.
    url: url.startsWith('/') ? url : url.replace(URL_CREDENTIALS, MASK).replace(/\?.*/s, `?${MASK}`),
    request: mask(request),
    response: mask(response),
  };
}

/** Four digits turn up by chance in ids and times, so a short secret counts only as a word of its own. */
function withoutQuotesOf(secret: string, text: string): string {
  if (!/^\w{1,8}$/.test(secret)) return text.replaceAll(secret, MASK);
  return text.replace(new RegExp(`(?<![\\w-])${secret}(?![\\w-])`, 'g'), MASK);
}
