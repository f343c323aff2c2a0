import { readText } from '../import/text.ts';
import { faultInUserId } from '../import/user-id.ts';
import { printable } from '../printing.ts';
import { UsageError } from '../usage-error.ts';

const HEADER = /^(user|customer)?[-_ ]?id$/i;
const QUOTED = /^"((?:[^"]|"")*)"$/;
/** A row of several columns, or JSON. Taken whole it would name nobody, and the resync would seem to have run. */
const NOT_ONE_ID = /[,;\t]|^[[{"]/;
/** A comment, Excel's `sep=` line, or the empty cells at the end of a spreadsheet's row. */
const PADDING = /^(# .*|sep=.$)|[,;\s]+$/;

/**
 * Reads a file with a user id on each line, such as one column of a spreadsheet.
 *
 * @throws UsageError if the file is empty, or a line is not one id.
 */
export async function readUserList(path: string, encoding: string | undefined): Promise<string[]> {
  const lines = (await readText(path, encoding)).split('\n').map((line) => line.trim().replace(PADDING, ''));
  const first = lines.findIndex(Boolean);
  const userIds = lines.flatMap((line, index) => {
    const quoted = QUOTED.exec(line)?.[1]?.replaceAll('""', '"');
    const userId = quoted ?? line;
    if (!line || (index === first && HEADER.test(userId))) return [];
    const fault =
      quoted === undefined && NOT_ONE_ID.test(line)
        ? 'Give one user id on each line, in double quotes if it has a comma or a semicolon.'
        : faultInUserId(userId);
    if (fault) throw new UsageError(printable(`line ${index + 1} of ${path}: ${fault}`));
    return userId;
  });
  if (userIds.length === 0) throw new UsageError(`${path} names no user`);
  return userIds;
}
