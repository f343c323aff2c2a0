import { type Entry, MAX_TOKEN_LENGTH } from '../../../lambda/operator/contract.ts';
import { isSealed } from '../../../lambda/operator/unsaved-token.ts';
import type { AlexaRegion } from '../../../protocol/alexa/regions.ts';
import { readText } from '../../import/text.ts';
import { faultInUserId } from '../../import/user-id.ts';
import { UsageError } from '../../usage-error.ts';
import type { FileOptions } from '../options.ts';
import { csvRows } from './csv.ts';
import { looksLikeToken, type Row } from './fields.ts';
import { rowsInJson, tokenIn } from './json.ts';
import { parseRegion } from './regions.ts';

/** Either an entry to send, or the verdict that needs no Lambda. `userId` is safe to print. */
export type Line = { readonly line: number; readonly userId?: string } & (
  | { readonly entry: Entry }
  | { readonly verdict: 'invalid' | 'duplicate'; readonly detail: string }
);

/** Throws `UsageError` if the file as a whole makes no sense. No message quotes it, as any cell may be a token. */
export async function readTokenFile(path: string, options: FileOptions): Promise<Line[]> {
  const fallback = options.region === undefined ? undefined : parseRegion(options.region);
  if (options.region !== undefined && !fallback) throw new UsageError('--region must be NA, EU or FE');
  const text = await readText(path, options.encoding);
  if (!text.trim()) throw new UsageError(`${path} is empty`);
  const isJson = /^\s*(\{|\[\s*[{\]])/.test(text.replace(/^\s*(#|\/\/).*$/gm, ''));
  const rows = isJson ? await rowsInJson(text, options) : csvRows(text, options);

  if (rows.length === 0) throw new UsageError(`${path} has no rows`);
  const wellFormed = rows.filter(({ fault }) => !fault);
  for (const field of [
    'user',
    'token',
    ...(fallback && !options.regionColumn ? [] : (['region'] as const)),
  ] as const) {
    if (wellFormed.length === 0 || wellFormed.some((row) => row[field] !== undefined)) continue;
    const orFlag = field === 'region' ? 'pass --region NA, EU or FE, or ' : '';
    throw new UsageError(`no line has a ${field}: ${orFlag}say where it is with --${field}-column`);
  }
  const tokens = new Set(rows.map(({ token }) => token));
  return withoutRepeats(rows.map((row) => lineOf(row, fallback, tokens)));
}

function lineOf(row: Row, fallback: AlexaRegion | undefined, tokens: ReadonlySet<unknown>): Line {
  const { line, user = '', fault } = row;
  const token = tokenIn(row.token ?? '');
  const userFault = faultInUser(user, tokens);
  const userId = userFault ? undefined : user;
  const refreshToken = /^Atzr%7C/i.test(token) ? (new URLSearchParams(`t=${token}`).get('t') ?? '') : token;
  const region = row.region ? parseRegion(row.region) : fallback;
  const detail = fault ?? userFault ?? faultInToken(refreshToken);
  if (!detail && region) return { line, userId, entry: { userId: user, region, refreshToken } };
  const regionFault = row.region
    ? 'The region must be NA, EU or FE.'
    : 'It has no region, and there is no --region.';
  return { line, userId, verdict: 'invalid', detail: detail ?? regionFault };
}

function faultInUser(user: string, tokens: ReadonlySet<unknown>): string | undefined {
  const isToken = user !== '' && (looksLikeToken(user) || tokens.has(user));
  return isToken ? 'The user id is a token: are the columns mixed up?' : faultInUserId(user);
}

function faultInToken(token: string): string | undefined {
  if (!token) return 'It has no refresh token.';
  if (token.startsWith('Atza|')) return 'This is an access token. A refresh token starts with Atzr.';
  // Any other value may be a secret of the maker's own, which Amazon must not get.
  if (!token.startsWith('Atzr|') && !isSealed(token))
    return 'This is no refresh token of Amazon, which starts with Atzr and a bar. Is it the wrong column?';
  if (token.length > MAX_TOKEN_LENGTH) return 'The refresh token is too long to be one.';
  return /^[!#-~]+$/.test(token)
    ? undefined
    : 'The refresh token has a blank, a quote or another stray character in it.';
}

/**
 * Marks repeated tokens. One that is given for two users or regions is imported for neither, as it could send one
 * user's devices to the other's Alexa.
 */
function withoutRepeats(lines: readonly Line[]): Line[] {
  const first = new Map<string, { readonly line: number; readonly entry: Entry }>();
  const conflicts = new Map<string, number>();
  for (const each of lines) {
    if (!('entry' in each)) continue;
    const { refreshToken, userId, region } = each.entry;
    const earlier = first.get(refreshToken)?.entry;
    if (!earlier) first.set(refreshToken, each);
    else if (earlier.userId !== userId || earlier.region !== region) conflicts.set(refreshToken, each.line);
  }
  return lines.map((each) => {
    if (!('entry' in each)) return each;
    const { line, userId, entry } = each;
    const [original, conflict] = [first.get(entry.refreshToken)?.line, conflicts.get(entry.refreshToken)];
    if (conflict) {
      const detail = `Lines ${original} and ${conflict} give this token to different users or regions.`;
      return { line, userId, verdict: 'invalid', detail };
    }
    return line === original
      ? each
      : { line, userId, verdict: 'duplicate', detail: `The same as line ${original}.` };
  });
}
