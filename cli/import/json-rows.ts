import { isObject, nestsDeeperThan } from '../../protocol/json.ts';
import { MAX_NESTING } from '../../protocol/maker/limits.ts';
import { jsonObjects } from './json-objects.ts';
import { fromJsonText, type Members, unwrapRow } from './unwrap.ts';

/** One row of an exported table, or why there is none. */
export type JsonRow = {
  readonly line: number;
  /** Whether it is an entry of a list. The entries of a list may all have the same line. */
  readonly isListed?: boolean;
} & Content;
type Content = { readonly row: Members } | { readonly fault: string };

// DynamoDB JSON wraps each value in its type, which doubles the depth.
const MAX_ROW_NESTING = 2 * MAX_NESTING;
/** The member by which a page says that another follows: DynamoDB's own, or that of the AWS CLI and most APIs. */
const NEXT_PAGE = /^(last_?evaluated_?key|next_?token)$/i;

/**
 * The rows of a JSON export, for both imports. They may follow each other, or be in lists or in the pages of a scan.
 *
 * @param isRow Whether an object is a row, and not a wrapper around a list of rows.
 */
export async function* jsonRows(
  pieces: AsyncIterable<string> | Iterable<string>,
  isRow: (members: Members) => boolean,
): AsyncGenerator<JsonRow> {
  let unfinished: JsonRow | undefined;
  for await (const found of jsonObjects(pieces)) {
    if ('fault' in found) {
      yield found;
      continue;
    }
    const { line, isListed, value } = found;
    const list = listIn(value, isRow);
    if (!list) {
      yield { line, isListed, ...contentOf(value) };
      continue;
    }
    for (const content of contentsOf(list, isRow)) yield { line, isListed: true, ...content };
    const [next] = Object.entries(value as Members).find(([name, key]) => NEXT_PAGE.test(name) && key) ?? [];
    const fault = `The last page has ${next}, so the file is only part of the table. Export the rest too.`;
    unfinished = next ? { line, isListed: true, fault } : undefined;
  }
  if (unfinished) yield unfinished;
}

function contentsOf(list: readonly unknown[], isRow: (members: Members) => boolean): Content[] {
  return list.flatMap((value) => {
    const inner = listIn(value, isRow);
    return inner ? contentsOf(inner, isRow) : contentOf(value);
  });
}

function contentOf(value: unknown): Content {
  if (!isObject(value)) return { fault: 'It is not a JSON object.' };
  return nestsDeeperThan(value, MAX_ROW_NESTING)
    ? { fault: 'It nests too deeply.' }
    : { row: unwrapRow(value) };
}

/** The rows of a page such as `{"Items": […]}`, or of any other wrapper with one list. */
function listIn(value: unknown, isRow: (members: Members) => boolean): unknown[] | undefined {
  if (!isObject(value) || nestsDeeperThan(value, MAX_ROW_NESTING)) return undefined;
  const members = Object.entries(unwrapRow(value)).filter(([name]) => !NEXT_PAGE.test(name));
  if (isRow(Object.fromEntries(members))) return undefined;
  const [list, other] = members.map(([, member]) => fromJsonText(member)).filter(Array.isArray);
  return other ? undefined : list;
}
