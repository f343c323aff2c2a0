import { ownMember } from '../../alexa/capabilities/definition.ts';
import { isObject, type Json, type JsonObject } from '../../json.ts';
import type { ShadowPath } from './keys.ts';

export type Path = readonly string[];

/** One value of a shadow that an update replaces whole: anything but an object. */
export type Member = readonly [path: Path, value: Json];

export const stepsOf = (path: ShadowPath): Path => (typeof path === 'string' ? path.split('.') : path);

export const startsWith = (path: Path, start: Path): boolean =>
  start.every((step, index) => step === path[index]);

export function valueAt(root: unknown, path: Path): unknown {
  return path.reduce((parent, step) => (isObject(parent) ? ownMember(parent, step) : undefined), root);
}

export const isMissing = (value: unknown): boolean => value === undefined || value === null;

export function membersOf(value: Json | undefined, path: Path = []): Member[] {
  if (value === undefined) return [];
  if (!isObject(value)) return [[path, value]];
  return Object.entries(value).flatMap(([name, inner]) => membersOf(inner, [...path, name]));
}

/** The object that has these members. Of two at one path, the later counts. */
export function objectOf(members: readonly Member[]): JsonObject {
  const names = new Set(members.flatMap(([path]) => path.slice(0, 1)));
  return Object.fromEntries(
    [...names].map((name) => {
      const below = members.flatMap(([[first, ...rest], value]): Member[] =>
        first === name ? [[rest, value]] : [],
      );
      const whole = below.findLast(([path]) => path.length === 0);
      return [name, whole ? whole[1] : objectOf(below)];
    }),
  );
}
