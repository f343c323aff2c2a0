/**
 * Gives "not valid JSON (line 2, column 7)", or `undefined` for good JSON. It never quotes the text, which may
 * hold a secret. `firstLine` is for text that was cut from a file.
 */
export function faultInJson(text: string, firstLine = 1): string | undefined {
  const json = text.replace(/^\uFEFF/, '');
  const failure = parseFailure(json);
  if (!failure) return undefined;
  const lines = json.slice(0, failure.at ?? longestValidPrefix(json)).split(/\r\n?|\n/);
  return `not valid JSON (line ${firstLine + lines.length - 1}, column ${[...(lines.at(-1) ?? '')].length + 1})`;
}

/** A sentence to add to a message about what `text` must hold. Empty for good JSON. */
export function noteOnJson(text: string): string {
  const fault = faultInJson(text);
  return fault ? ` It is ${fault}.` : '';
}

/** Where JSON.parse fails, if it does. `at` is undefined for an unexpected token, for which it gives no position. */
function parseFailure(text: string): { at: number | undefined } | undefined {
  try {
    JSON.parse(text);
    return undefined;
  } catch (error) {
    const { message } = error as Error;
    if (message.startsWith('Unexpected end')) return { at: text.length };
    const position = / at position (\d+)[\w ()]*$/.exec(message)?.[1];
    return { at: position ? Number(position) : undefined };
  }
}

/** Finds the fault by binary search. A prefix is valid if its only fault is that it ends too soon. */
function longestValidPrefix(text: string): number {
  let [good, bad] = [0, text.length];
  while (bad - good > 1) {
    const middle = (good + bad) >>> 1;
    const failure = parseFailure(text.slice(0, middle));
    if (!failure || failure.at === middle) good = middle;
    else bad = middle;
  }
  return good;
}
