import { CsvError, parse } from 'csv-parse/sync';
import { UsageError } from '../../usage-error.ts';
import type { FileOptions } from '../options.ts';
import { FIELDS, type Field, indexOfField, looksLikeToken, type Row, trimmed } from './fields.ts';
import { parseRegion } from './regions.ts';

interface Layout {
  readonly delimiter: string;
  /** How many lines come before the first row. */
  readonly skipped: number;
  readonly header?: readonly string[];
  readonly width: number;
  readonly columns: Readonly<Record<Field, number>>;
}

// `|` cannot be a delimiter, as every Amazon token contains one.
const DELIMITERS = [',', ';', '\t'];
const HEADER_WITHIN = 30;
const NULL = /^(NULL|null|\\N|#N\/A)$/;
/** Excel keeps leading zeros in a cell such as `="007"`, and mongoexport writes an id as `ObjectId(…)`. */
const WRAPPED = /^="(.*)"$|^ObjectI[dD]\("?([\da-f]{24})"?\)$/;
const SPREADSHEET_NUMBER = /^\d([.,]\d+)?E\+\d+$|^\d+[.,]00?$/i;

export function csvRows(text: string, options: FileOptions): Row[] {
  const lines = text.split('\n');
  const { delimiter, skipped, header, width, columns } = findLayout(lines.slice(0, HEADER_WITHIN), options);
  const rows: Row[] = [];
  for (const { line, cells } of records(lines.slice(skipped).join('\n'), delimiter, skipped)) {
    const isComment = cells[0]?.startsWith('#') && !cells[columns.token];
    if (!cells.some(Boolean) || isComment || cells.join() === header?.join()) continue;
    const [user, token, region] = FIELDS.map((field) => cells[columns[field]]?.replace(NULL, ''));
    rows.push({ line, user, token, region, fault: faultIn(cells, width, user) });
  }
  return rows;
}

function faultIn(cells: readonly string[], width: number, user = ''): string | undefined {
  if (cells.slice(width).some(Boolean))
    return 'It has more cells than there are columns: is a quote missing?';
  if (SPREADSHEET_NUMBER.test(user))
    return 'The user id looks like a number that a spreadsheet rewrote. Export it as text, or as JSON.';
  return undefined;
}

/** The header is the first line that names a user and a token, so titles and `sep=` lines above it do no harm. */
function findLayout(lines: readonly string[], options: FileOptions): Layout {
  const [first] = lines.filter(trimmed);
  for (const [index, line] of lines.entries()) {
    const isRow = looksLikeToken(line);
    // A row below an unrecognized header: stop, because guessing the columns could contradict that header.
    if (isRow && line !== first) break;
    for (const delimiter of DELIMITERS) {
      const cells = cellsOf(line, delimiter);
      const columns = isRow ? byContent(cells, options) : byName(cells, options);
      const start = isRow ? { skipped: index } : { skipped: index + 1, header: cells };
      if (columns) return { delimiter, width: cells.length, columns, ...start };
    }
  }
  throw new UsageError(
    'found no header such as user_id,refresh_token: add one, or name the columns with --user-column and --token-column',
  );
}

function byName(cells: readonly string[], options: FileOptions): Layout['columns'] | undefined {
  const [user = -1, token = -1, region = -1] = FIELDS.map((field) => indexOfField(cells, field, options));
  if (user < 0 || token < 0 || user === token) return undefined;
  if (region < 0 && options.regionColumn !== undefined)
    throw new UsageError(`there is no column named ${options.regionColumn}`);
  return { user, token, region };
}

/** With no header, the token and the region are recognized by their form, and the one other column is the user. */
function byContent(cells: readonly string[], options: FileOptions): Layout['columns'] | undefined {
  if (FIELDS.some((field) => options[`${field}Column`] !== undefined)) return undefined;
  const token = cells.findIndex((cell) => /^Atzr(\||%7C)/.test(cell));
  const region = cells.findIndex((cell) => parseRegion(cell));
  const others = [...cells.keys()].filter((index) => index !== token && index !== region);
  const [user] = others;
  return token >= 0 && user !== undefined && others.length === 1 ? { user, token, region } : undefined;
}

function cellsOf(line: string, delimiter: string): string[] {
  try {
    return records(line, delimiter, 0)[0]?.cells ?? [];
  } catch {
    return [];
  }
}

function records(text: string, delimiter: string, linesBefore: number): { line: number; cells: string[] }[] {
  const found: { line: number; cells: string[] }[] = [];
  let line = linesBefore + 1;
  try {
    parse(text, {
      delimiter,
      record_delimiter: '\n',
      trim: true,
      relax_quotes: true,
      relax_column_count: true,
      on_record: (cells: string[], { lines }) => {
        found.push({ line, cells: cells.map((cell) => trimmed(cell).replace(WRAPPED, '$1$2')) });
        line = linesBefore + lines + 1;
        return undefined;
      },
    });
  } catch (error) {
    // The parser's own message quotes the file.
    throw error instanceof CsvError ? new UsageError(`line ${line} has a stray or unclosed quote`) : error;
  }
  return found;
}
