import * as z from 'zod/mini';
import type { Issue } from '../../invalid-input.ts';
import { isObject } from '../../json.ts';
import { closestValue } from './spelling.ts';
import { preprocess, sameName } from './values.ts';

// Amazon adds categories, modes and versions without notice, and a refusal costs a maker the device. So its lists share
// one rule: what looks like a slip for a known value is refused with the suggestion, and any other is passed on.

type Schema = z.core.$ZodType;

/** One of `T`, or any other text. Unlike `string`, it lets an editor offer the known values. */
export type OrNewer<T extends string> = T | (string & Record<never, never>);

const WORD = /^[A-Za-z][\w.-]{0,63}$/;
export const VERSION = /^\d{1,2}(\.\d{1,2}){0,2}$/;
export const NOT_A_VERSION = 'must be a version such as 1.0';

/** The schemas that take the values which are not known here. */
const PASSED_ON = new WeakSet<Schema>();

/**
 * A value of a list that Amazon may extend. The output's type names only the known values.
 *
 * @param refused Values that are known to be wrong here.
 */
export function oneOfOrNewer<const T extends string>(
  names: readonly T[],
  refused: readonly string[] = [],
): z.ZodMiniType<T, OrNewer<T>> {
  const notListed = `must be one of ${names.join(', ')}`;
  const inCapitals = names.every((name) => name === name.toUpperCase());
  const rewrite = (raw: unknown): unknown => {
    if (typeof raw !== 'string') return raw;
    const known = names.find((name) => sameName(name, raw));
    return known ?? (inCapitals ? raw.trim().toUpperCase().replace(/\s+/g, '_') : raw);
  };
  const faultIn = (value: string): string | undefined => {
    const meant = closestValue(value, names);
    if (meant) return `is not known: did you mean ${meant}?`;
    return WORD.test(value) && !refused.includes(value) ? undefined : notListed;
  };
  const newer = z
    .string()
    .check(z.refine((value) => !faultIn(value), { error: ({ input }) => faultIn(String(input)) }));
  return preprocess(rewrite, knownOr(names, newer, notListed));
}

/** An interface's version. `3`, `"3"` and `"3.0"` are the same. */
export function versionOrNewer(versions: readonly string[]): z.ZodMiniType<string, string> {
  const rewrite = (raw: unknown): unknown =>
    typeof raw === 'object' ? raw : (versions.find((each) => Number(each) === Number(raw)) ?? String(raw));
  return preprocess(
    rewrite,
    knownOr(versions, z.string().check(z.regex(VERSION, NOT_A_VERSION)), NOT_A_VERSION),
  );
}

function knownOr<T extends string>(
  names: readonly T[],
  newer: z.ZodMiniType<string, string>,
  fault: string,
): z.ZodMiniType<T, OrNewer<T>> {
  PASSED_ON.add(newer);
  return z.union([z.enum(names), newer], fault) as z.ZodMiniType<T, OrNewer<T>>;
}

/** A warning for each value that is not known here, anywhere in what `schema` has parsed. */
export function newerValuesIn(schema: Schema, parsed: unknown, field: string): Issue[] {
  if (parsed === undefined || parsed === null) return [];
  if (PASSED_ON.has(schema))
    return [{ field, message: `${parsed} is not known here, and goes to Alexa as it is` }];
  const { def } = (schema as z.core.$ZodTypes)._zod;
  if ('innerType' in def) return newerValuesIn(def.innerType, parsed, field);
  if (def.type === 'pipe') return newerValuesIn(def.out, parsed, field);
  if (def.type === 'array' && Array.isArray(parsed))
    return parsed.flatMap((entry, index) => newerValuesIn(def.element, entry, `${field}[${index}]`));
  if (def.type === 'object' && isObject(parsed))
    return Object.entries(def.shape).flatMap(([name, member]) =>
      newerValuesIn(member, parsed[name], field ? `${field}.${name}` : name),
    );
  const form = def.type === 'union' && def.options.find((each) => z.safeParse(each, parsed).success);
  return form ? newerValuesIn(form, parsed, field) : [];
}
