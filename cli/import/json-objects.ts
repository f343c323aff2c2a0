import { tryParseJson } from '../../protocol/json.ts';
import { faultInJson } from '../../protocol/json-fault.ts';
import { Reader } from './reader.ts';

type Content = { readonly value: unknown } | { readonly fault: string };

const BETWEEN_OBJECTS = /[\s\u200B,;[\]\p{Cc}]/u;
const COMMENT = /^(#|\/\/|```)/;
const SCALAR_IN_LIST = /^(null|true|false|[-\d][\d.eE+-]*|"[^"]*")\s*(?=[,\]])/;

/**
 * The outermost objects of JSON Lines, of a JSON array, or of objects that merely follow each other. A parser
 * would stop at the first fault. This only finds where each object ends, so it can go on with the next.
 */
export async function* jsonObjects(
  pieces: AsyncIterable<string> | Iterable<string>,
): AsyncGenerator<Content & { readonly line: number; readonly isListed?: boolean }> {
  const reader = new Reader(pieces);
  let openLists = 0;
  try {
    for (let next = await reader.peek(); next; next = await reader.peek()) {
      const { line } = reader;
      if (BETWEEN_OBJECTS.test(next)) {
        openLists += Number(next === '[') - Number(next === ']');
        reader.take(1);
      } else if (next === '{') {
        const length = await reader.lookAhead(lengthOfObject);
        // The list's closing bracket may be in the skipped text, so stop counting brackets.
        if (!length) openLists = 0;
        yield {
          line,
          isListed: openLists > 0,
          ...(length ? parsed(reader, length) : await skipBroken(reader)),
        };
      } else {
        const rest = await reader.restOfLine();
        reader.take((SCALAR_IN_LIST.exec(rest)?.[0] ?? rest).length);
        if (!COMMENT.test(rest)) yield { line, fault: 'It is not a JSON object.' };
      }
    }
    if (openLists > 0) yield { line: reader.line, fault: 'The file ends inside its list: was it cut short?' };
  } finally {
    await reader.close();
  }
}

function parsed(reader: Reader, length: number): Content {
  const { line, column } = reader;
  const text = reader.take(length);
  if (text.includes('\uFFFD'))
    return {
      fault: "It has lost a character to a wrong encoding: name the file's, such as --encoding windows-1252.",
    };
  const value = tryParseJson(text);
  return value ? { value } : { fault: `It is ${faultInJson(' '.repeat(column) + text, line)}.` };
}

/** Moves to the next line that opens an object and is indented no further than the broken one. */
async function skipBroken(reader: Reader): Promise<Content> {
  const { line: first, column } = reader;
  let last = first;
  let rest = await reader.restOfLine();
  do {
    if (rest.trim()) last = reader.line;
    reader.take(rest.length + 1);
    rest = await reader.restOfLine();
  } while (
    (await reader.peek()) &&
    !rest
      .slice(0, column + 1)
      .trimStart()
      .startsWith('{')
  );
  const skipped = last > first ? `Lines ${first} to ${last} are` : 'The rest of the line is';
  return { fault: `It is cut short, over 64 MB, or not valid JSON. ${skipped} left out.` };
}

/** The length of the object that starts the text: 0 if it is broken, and `undefined` if it goes on. */
function lengthOfObject(text: string): number | undefined {
  let depth = 0;
  let isInString = false;
  let previous = ',';
  for (let at = 0; at < text.length; at++) {
    const char = text.charAt(at);
    if (isInString) {
      if (char === '\n') return 0;
      if (char === '\\' && text[at + 1] !== '\n') at++;
      isInString = char !== '"';
      continue;
    }
    // A brace where no value is allowed starts the next object, so this one was cut short.
    if (char === '{' && !',:['.includes(previous)) return 0;
    if (char === '{' || char === '[') depth++;
    if ((char === '}' || char === ']') && --depth === 0) return at + 1;
    isInString = char === '"';
    if (char > ' ') previous = char;
  }
  return undefined;
}
