import { isObject } from '../../json.ts';

/** Bounds the recursion. No schema reads a member that is nested deeper. */
const LEVELS = 16;

/** Drops members that are null, nested ones too. Many serializers write null for a member that is not set. */
export function withoutNulls<T>(value: T, levels = LEVELS): T {
  if (levels === 0) return value;
  if (Array.isArray(value)) return value.map((entry) => withoutNulls(entry, levels - 1)) as T;
  if (!isObject(value)) return value;
  const members = Object.entries(value).filter(([, member]) => member !== null);
  return Object.fromEntries(members.map(([name, member]) => [name, withoutNulls(member, levels - 1)])) as T;
}
