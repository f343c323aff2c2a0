/** What AWS does with a shadow's `state`: https://docs.aws.amazon.com/iot/latest/developerguide/device-shadow-document.html */
import { isObject, sameJson } from '../../../protocol/json.ts';

export type Members = Readonly<Record<string, unknown>>;

export const isEmpty = (members: Members): boolean => Object.keys(members).length === 0;

/** A member such as `constructor` is the firmware's own, and must not be found on the prototype. */
const memberOf = (value: unknown, name: string): unknown =>
  isObject(value) && Object.hasOwn(value, name) ? value[name] : undefined;

/** Objects merge, arrays are replaced whole, and `null` removes a member. An object with no members goes too. */
export function merged(stored: unknown, update: Members): Members {
  const members = new Map(Object.entries(isObject(stored) ? stored : {}));
  for (const [name, value] of Object.entries(update)) {
    const next = isObject(value) ? merged(members.get(name), value) : value;
    if (next === null || (isObject(next) && isEmpty(next))) members.delete(name);
    else members.set(name, next);
  }
  return Object.fromEntries(members);
}

/** Whatever of `desired` differs from `reported`, with the path down to it. */
export function deltaOf(desired: unknown, reported: unknown): Members {
  const differences = Object.entries(isObject(desired) ? desired : {}).flatMap(([name, value]) => {
    const actual = memberOf(reported, name);
    if (!isObject(value)) return sameJson(value, actual) ? [] : [[name, value]];
    const inner = deltaOf(value, actual);
    return isEmpty(inner) ? [] : [[name, inner]];
  });
  return Object.fromEntries(differences);
}

/** Metadata in the shape of `value`, with `timestamp` at each leaf. */
export function stamped(value: unknown, timestamp: number): unknown {
  if (Array.isArray(value)) return value.map((item) => stamped(item, timestamp));
  if (!isObject(value)) return { timestamp };
  return Object.fromEntries(Object.entries(value).map(([name, inner]) => [name, stamped(inner, timestamp)]));
}

/** The metadata of `state`: each leaf's from `newer` if it is there, and from `older` if not. */
export function metadataOf(state: Members, newer: unknown, older?: unknown): Members {
  return Object.fromEntries(
    Object.entries(state).map(([name, value]) => {
      const [first, second] = [memberOf(newer, name), memberOf(older, name)];
      return [name, isObject(value) ? metadataOf(value, first, second) : (first ?? second)];
    }),
  );
}

export function hasNullInArray(value: unknown): boolean {
  if (Array.isArray(value)) return value.some((item) => item === null || hasNullInArray(item));
  return isObject(value) && Object.values(value).some(hasNullInArray);
}
