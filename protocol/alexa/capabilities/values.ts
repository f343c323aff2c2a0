import * as z from 'zod/mini';
import { InvalidInput } from '../../invalid-input.ts';
import { canonicalJson, isObject, type Json } from '../../json.ts';
import { formatTime, parseTime } from '../time.ts';
import { once } from './once.ts';

const DECIMAL = /^\s*[+-]?(\d+(\.\d*)?|\.\d+)\s*$/;
const MAX_TEXT_LENGTH = 256;
const MAX_LIST_LENGTH = 1000;
const MAX_URI_LENGTH = 8192;
const ABSOLUTE_URI = /^[a-z][a-z\d+.-]*:\/\/(?:[\w.~:/?#[\]@!$&'()*+,;=-]|%[\da-f]{2})+$/i;
const YEAR_10000 = Date.UTC(10_000, 0);

/**
 * Rewrites other spellings of a value before `schema` validates it. Types and JSON Schema show only the canonical
 * one.
 */
export function preprocess<T, I>(
  rewrite: (raw: unknown) => unknown,
  schema: z.ZodMiniType<T, I>,
): z.ZodMiniType<T, I> {
  return z.pipe(z.transform(rewrite), schema as z.ZodMiniType<T>) as unknown as z.ZodMiniType<T, I>;
}

export const number = once(() => numberThat());

export function numberThat(...checks: z.core.$ZodCheck<number>[]): z.ZodMiniType<number, number> {
  // Adding 0 turns -0 into 0.
  const rewrite = (raw: unknown): unknown =>
    typeof raw === 'number' || (typeof raw === 'string' && DECIMAL.test(raw)) ? Number(raw) + 0 : raw;
  return preprocess(rewrite, z.number().check(...checks));
}

export function numberFrom(min: number, max: number): z.ZodMiniType<number, number> {
  const message = `must be from ${min} to ${max}`;
  return numberThat(z.gte(min, message), z.lte(max, message));
}

export const wholeNumber = once(() => numberThat(z.refine(Number.isSafeInteger, 'must be a whole number')));

export function wholeNumberFrom(min: number, max: number): z.ZodMiniType<number, number> {
  const fault = { error: `must be a whole number from ${min} to ${max}`, abort: true };
  return numberThat(z.gte(min, fault), z.lte(max, fault), z.refine(Number.isInteger, fault));
}

export const flag = once(() => preprocess((raw) => truthOf(raw) ?? raw, z.boolean()));

function truthOf(raw: unknown): boolean | undefined {
  const word = typeof raw === 'object' ? '' : String(raw).trim().toLowerCase();
  if (word === 'true' || word === '1') return true;
  return word === 'false' || word === '0' ? false : undefined;
}

export const text = once(() => textUpTo(MAX_TEXT_LENGTH));

export function textUpTo(maxLength: number): z.ZodMiniType<string, string> {
  return preprocess(
    (raw) => (Number.isFinite(raw) ? String(raw) : raw),
    z.string().check(z.maxLength(maxLength), z.regex(/\S/, 'must not be blank')),
  );
}

export function uri(): z.ZodMiniType<string, string> {
  return z
    .string()
    .check(z.maxLength(MAX_URI_LENGTH), z.regex(ABSOLUTE_URI, 'must be an absolute, percent-encoded URI'));
}

/** Any value, for what goes to Alexa unchecked. */
export function jsonUpTo(maxBytes: number): z.ZodMiniType<Json, Json> {
  const fits = (value: unknown): boolean => Buffer.byteLength(JSON.stringify(value ?? null)) <= maxBytes;
  return z.custom<Json>(fits, `must have at most ${maxBytes} bytes`);
}

/** A value of an enum that Amazon has not published in full, so only its form is checked. */
export function openEnum(): z.ZodMiniType<string, string> {
  return z.string().check(z.regex(/^[A-Z][A-Z\d_]{0,63}$/, "must be one of Alexa's words, in capitals"));
}

/** Whether two names differ only in case, spaces, hyphens and underscores. */
export function sameName(a: string, b: string): boolean {
  const fold = (name: string): string => name.toUpperCase().replace(/[\s_]|(?<=\p{L})-/gu, '');
  return fold(a) === fold(b);
}

/** One of `names`, in any spelling that fits only one of them. */
export function oneOf<const T extends string>(names: readonly T[]): z.ZodMiniType<T, T> {
  return preprocess((raw) => {
    if (typeof raw !== 'string' && typeof raw !== 'number') return raw;
    const [match, secondMatch] = names.filter((name) => sameName(name, String(raw)));
    return match !== undefined && secondMatch === undefined ? match : String(raw);
  }, z.enum(names));
}

/** One of two names, which `true` and `false`, or 1 and 0, also stand for. */
export function either<const T extends string>(whenTrue: T, whenFalse: T): z.ZodMiniType<T, T> {
  const rewrite = (raw: unknown): unknown => {
    const truth = truthOf(raw);
    if (truth === undefined) return raw;
    return truth ? whenTrue : whenFalse;
  };
  return preprocess(rewrite, oneOf([whenTrue, whenFalse]));
}

/** An object with one member, which may also be given bare: `"OK"` for `{"value": "OK"}`. */
export function wrapped<K extends string, T, I>(
  member: K,
  schema: z.ZodMiniType<T, I>,
): z.ZodMiniType<Record<K, T>, I | Record<K, I>> {
  const object = z.strictObject({ [member]: schema }) as unknown as z.ZodMiniType<Record<K, T>, Record<K, I>>;
  return preprocess((raw) => (isObject(raw) || raw === undefined ? raw : { [member]: raw }), object);
}

/** A bare value, which may also be given as `{"value": …}`. */
export function unwrapped<T, I>(schema: z.ZodMiniType<T, I>): z.ZodMiniType<T, I | { value: I }> {
  return preprocess((raw) => (isObject(raw) ? raw.value : raw), schema);
}

type NamedMode = { value: string; customName?: string };

/** A mode as Alexa asks for it. `customName` comes with `CUSTOM`, as `DEHUMIDIFY` does for "dry". */
export function namedMode(): z.ZodMiniType<NamedMode, NamedMode> {
  return preprocess(
    (raw) => (typeof raw === 'string' ? { value: raw } : raw),
    z.object({ value: text(), customName: z.optional(z.string()) }),
  );
}

/** Refuses a member that would otherwise be passed on to Alexa and silently have no effect. */
export function absent(reason: string): z.ZodMiniOptional<z.ZodMiniNever> {
  return z.optional(z.never(reason));
}

/** What makes two entries the same, for each schema that `listOf` has made. */
export const IDENTITIES = new WeakMap<object, (entry: never) => unknown>();

/** A list in which no two entries have the same `identity`. */
export function listOf<T, I>(
  entry: z.ZodMiniType<T, I>,
  { atLeast = 1, identity = canonicalJson }: { atLeast?: number; identity?: (entry: T) => unknown } = {},
): z.ZodMiniType<T[], I[]> {
  const distinct = (entries: T[]): boolean => new Set(entries.map(identity)).size === entries.length;
  const list = z
    .array(entry)
    .check(z.minLength(atLeast), z.maxLength(MAX_LIST_LENGTH), z.refine(distinct, 'lists an entry twice'));
  IDENTITIES.set(list, identity);
  return list;
}

/** Formats a time without milliseconds, which several of Alexa's timestamps do not allow. */
export function inWholeSeconds(time: number): string {
  return formatTime(time).replace(/\.\d+Z$/, 'Z');
}

export function timestamp(): z.ZodMiniType<string, string | number> {
  const read = z.transform((raw: unknown, { issues }) => {
    try {
      const time = parseTime(raw, '');
      if (time >= YEAR_10000) throw InvalidInput.at('', 'must be before the year 10000');
      return inWholeSeconds(time);
    } catch (error) {
      if (!(error instanceof InvalidInput)) throw error;
      issues.push({ code: 'custom', message: error.message, input: raw });
      return z.NEVER;
    }
  });
  return z.pipe(read, z.string()) as z.ZodMiniType<string, string | number>;
}
