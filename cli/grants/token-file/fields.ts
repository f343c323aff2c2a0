import { UsageError } from '../../usage-error.ts';
import type { FileOptions } from '../options.ts';

export const FIELDS = ['user', 'token', 'region'] as const;
export type Field = (typeof FIELDS)[number];

/** One line of the file, as far as its format could make sense of it. */
export interface Row extends Partial<Record<Field, string>> {
  readonly line: number;
  readonly fault?: string;
}

// The usual names of each field, best first. `id` is left out, as it is often the row's id and not the user's.
const NAMES: Readonly<Record<Field, readonly RegExp[]>> = {
  user: [/^userid$/, /^(user|customerid|accountid|sub|subject|uid)$/],
  token: [/^(lwa|amazon|alexa)refreshtoken$/, /^refreshtoken$/, /^token$/],
  region: [/^(alexa|gateway|skill)region$/, /^region$/, /^(gateway(url)?|apiendpoint)$/],
};

const plain = (name: string): string => name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');

/** The index of a field among the names of columns or members, or -1. The name `a.b` also matches `b`. */
export function indexOfField(names: readonly string[], field: Field, options: FileOptions): number {
  const chosen = options[`${field}Column`];
  const tests =
    chosen === undefined
      ? NAMES[field].map((pattern) => (name: string) => pattern.test(plain(name)))
      : [(name: string) => name.trim() === chosen, (name: string) => plain(name) === plain(chosen)];
  for (const spellings of [names, names.map((name) => name.slice(name.lastIndexOf('.') + 1))]) {
    for (const test of tests) {
      const found = names.filter((_, index) => test(spellings[index] ?? ''));
      if (found.length > 1)
        throw new UsageError(
          `${found.join(' and ')} could each be the ${field}: name one with --${field}-column`,
        );
      if (found[0] !== undefined) return names.indexOf(found[0]);
    }
  }
  return -1;
}

/** Without the blanks, visible or not, that copying leaves around a value. */
export const trimmed = (text: string): string => text.replace(/^[\s\u200B]+|[\s\u200B]+$/g, '');

export const looksLikeToken = (text: string): boolean => /Atz[ar](\||%7C)/i.test(text);
