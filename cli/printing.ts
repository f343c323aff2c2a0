export interface FormatOptions {
  readonly json?: boolean;
  readonly csv?: boolean;
}

type Cell = string | number | undefined;

/** A spreadsheet would run a cell that starts like a formula, so such a cell gets an apostrophe. */
export function csvLine(cells: readonly Cell[]): string {
  const safe = cells.map((cell) => String(cell ?? '').replace(/^\s*[=+\-@]/, "'$&"));
  return `${safe.map((text) => (/[",;\s]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text)).join(',')}\n`;
}

export function columns(rows: readonly (readonly Cell[])[]): string {
  const texts = rows.map((row) => row.map((cell) => String(cell ?? '')));
  const widths = (texts[0] ?? []).map((_, at) =>
    texts.reduce((widest, row) => Math.max(widest, row[at]?.length ?? 0), 0),
  );
  const line = (row: string[]): string => row.map((text, at) => text.padEnd(widths[at] ?? 0)).join('  ');
  return texts.map((row) => `${line(row).trimEnd()}\n`).join('');
}

const CONTROL_CHARACTERS = /[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]/gu;

/** Replaces control characters, so that text from a file or a server cannot send escape sequences to the terminal. */
export const printable = (text: string): string => text.replace(CONTROL_CHARACTERS, ' ');

/** `printable` for JSON text: it escapes control characters, so that the values stay the same. */
export const escaped = (text: string): string =>
  text.replace(CONTROL_CHARACTERS, (found) =>
    found === '\n' ? found : `\\u${found.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

export const jsonText = (value: unknown): string => `${escaped(JSON.stringify(value, undefined, 2))}\n`;
