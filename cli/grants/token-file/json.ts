import { isObject, nestsDeeperThan } from '../../../protocol/json.ts';
import { noteOnJson } from '../../../protocol/json-fault.ts';
import { MAX_NESTING } from '../../../protocol/maker/limits.ts';
import { type JsonRow, jsonRows } from '../../import/json-rows.ts';
import { fromJsonText, type Members, unwrapRow } from '../../import/unwrap.ts';
import { UsageError } from '../../usage-error.ts';
import type { FileOptions } from '../options.ts';
import { FIELDS, type Field, indexOfField, type Row, trimmed } from './fields.ts';

const MAX_DEPTH = 8;

/** The rows of a JSON file. If all are in lists, they are counted in place of lines. */
export async function rowsInJson(text: string, options: FileOptions): Promise<Row[]> {
  const isRow = (members: Members): boolean => {
    const { user, token } = Array.isArray(members.Items) ? {} : fieldsIn(members, options);
    return (user ?? token) !== undefined;
  };
  const found: JsonRow[] = [];
  for await (const each of jsonRows([text], isRow)) found.push(each);
  if (!found.some((each) => 'row' in each) && noteOnJson(text))
    throw new UsageError(`the file has no JSON object that can be read.${noteOnJson(text)}`);
  const isCounted = found.every(({ isListed }) => isListed);
  return found.map((each, index) => ({
    line: isCounted ? index + 1 : each.line,
    ...('row' in each ? cellsOf(each.row, options) : { fault: each.fault }),
  }));
}

/** The refresh token in a cell. Many backends keep LWA's whole answer there, as JSON text. */
export function tokenIn(cell: string): string {
  const answer = fromJsonText(cell);
  const token = isObject(answer) ? fieldsIn(answer, {}).token : undefined;
  return typeof token === 'string' ? tokenIn(trimmed(token)) : cell;
}

function cellsOf(row: Members, options: FileOptions): Omit<Row, 'line'> {
  const found = fieldsIn(row, options);
  if (typeof found.user === 'number' && !Number.isSafeInteger(found.user))
    return { fault: 'The user id is a number that JSON does not hold exactly. Export it as text.' };
  const [user, token, region] = FIELDS.map((field) => found[field]).map((each) =>
    typeof each === 'string' || typeof each === 'number' ? String(each) : undefined,
  );
  return { user, token: token && trimmed(token), region };
}

function fieldsIn(row: Members, options: FileOptions): Partial<Record<Field, unknown>> {
  const members = flatten(row, []);
  const names = members.map(([name]) => name);
  return Object.fromEntries(
    FIELDS.map((field) => [field, members[indexOfField(names, field, options)]?.[1]]),
  );
}

/** `{"a": {"b": 1}}` gives `a.b`. JSON text gives its members as well as itself. */
function flatten(value: unknown, path: readonly string[]): [string, unknown][] {
  const inner = fromJsonText(value);
  const own: [string, unknown][] = isObject(value) ? [] : [[path.join('.'), value]];
  if (!isObject(inner) || path.length > MAX_DEPTH || nestsDeeperThan(inner, MAX_NESTING)) return own;
  return [
    ...own,
    ...Object.entries(unwrapRow(inner)).flatMap(([name, member]) => flatten(member, [...path, name])),
  ];
}
