import { randomUUID } from 'node:crypto';
import { MASK } from '../../../lambda/platform/redact.ts';
import { isObject } from '../../../protocol/json.ts';
import type { Channel, Exchange } from '../../activity.ts';
import { userOfToken } from '../../home/login.ts';
import type { Detail } from '../protocol.ts';
import { masked, type Placeholder } from './masking.ts';

/** The shell variable for each secret. The list is fixed, so that a user's text cannot name a variable. */
const VARIABLES = new Map([
  ['token', 'TOKEN'],
  ['code', 'CODE'],
  ['refresh_token', 'REFRESH_TOKEN'],
  ['client_secret', 'CLIENT_SECRET'],
  ['authorization', 'PIN'],
]);
const JSON_TYPE = "-H 'content-type: application/json'";
/** What a call had that the runner does not record, or cannot give out. */
const CAVEATS: Partial<Record<Channel, string>> = {
  webhook: 'It is not signed, so a webhook that checks signatures will refuse it.',
  gateway: 'TOKEN is the grant’s access token from Login with Amazon.',
  login: 'Add the authorization header, if your server asks for one.',
  enablement: 'Add the authorization header, with the customer’s access token from Login with Amazon.',
};

/** A control character could act on the terminal that the line is pasted into. JSON's escape means the same. */
const printable = (text: string): string =>
  text
    .replace(/[\t\r\n]/g, ' ')
    .replace(/\p{Cc}/gu, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);

/**
 * One line for a POSIX shell that makes the call again. Secrets become shell variables, and the note tells of
 * every way in which the line differs from the call. MQTT and Lambda calls have none.
 */
export function curlOf(exchange: Exchange, runnerUrl: string): Pick<Detail, 'curl' | 'curlNote'> {
  if (exchange.channel === 'iot' || exchange.url.startsWith('lambda:')) return {};
  const fence = randomUUID();
  const needed = new Set<string>();
  const changes = new Set<string>();
  const variable = (name: string): string => fence + name + fence;
  const quote = (text: string): string =>
    printable(text)
      .split(fence)
      .map((part, index) => {
        if (index % 2 === 0) return `'${part.replaceAll("'", "'\\''")}'`;
        needed.add(part);
        // With `:?` the shell stops if the variable is not set, and sends no empty value.
        return `"\${${part}:?}"`;
      })
      .join('');
  const placeholder: Placeholder = (name, secret) => {
    // It only pairs an answer with its directive, and gives no access.
    if (name === 'correlationToken') return secret;
    // The simulated login takes `sim:alice` for alice, so that line needs no secret at all.
    if (name === 'token' && typeof secret === 'string' && userOfToken(secret)) {
      const bare = secret.split(':', 2).join(':');
      if (bare !== secret)
        changes.add(`The token is now ${bare}: the same user, but none of their linked accounts.`);
      return bare;
    }
    const known = VARIABLES.get(name);
    if (!known) return MASK;
    return isObject(secret) ? { type: 'FOUR_DIGIT_PIN', value: variable(known) } : variable(known);
  };

  const { channel, method, url, query, request } = masked(exchange, placeholder);
  const body = (): string[] => {
    if (request === undefined || method === 'GET') return [];
    if ((channel === 'lwa' || channel === 'login') && isObject(request))
      return Object.entries(request).map(
        ([name, value]) => `--data-urlencode ${quote(`${encodeURIComponent(name)}=${value}`)}`,
      );
    return [
      JSON_TYPE,
      `--data-raw ${quote(typeof request === 'string' ? request : JSON.stringify(request))}`,
    ];
  };
  const address = url.startsWith('/') ? runnerUrl + url + (query ? `?${query}` : '') : url;
  const curl = [
    `curl -X ${method}`,
    ...(/[[{]|\/\.\.?(\/|$)/.test(address) ? ['--globoff --path-as-is'] : []),
    quote(address),
    ...(channel === 'gateway' ? [`-H ${quote(`authorization: Bearer ${variable('TOKEN')}`)}`] : []),
    ...body(),
  ].join(' ');
  const notes = [
    needed.size > 0 && `Set ${[...needed].join(' and ')} in your shell first.`,
    needed.has('CODE') && 'A code works only once.',
    curl.includes(MASK) && `Fill in each ${MASK}.`,
    typeof request === 'string' &&
      printable(request) !== request &&
      'Line breaks and control characters are replaced.',
    ...changes,
    CAVEATS[channel],
  ];
  return { curl, curlNote: notes.filter(Boolean).join(' ') || undefined };
}
