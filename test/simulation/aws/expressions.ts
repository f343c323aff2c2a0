// As much of DynamoDB's expression language as the product speaks. Anything else is refused, not guessed at.

export type Row = Record<string, unknown>;

export interface Terms {
  readonly ExpressionAttributeNames?: Record<string, string>;
  readonly ExpressionAttributeValues?: Row;
}

type Test = (row: Row, terms: Terms) => boolean;

export function awsError(name: string, message = name): Error {
  return Object.assign(new Error(message), { name });
}

const nameOf = (word: string, terms: Terms) => terms.ExpressionAttributeNames?.[word] ?? word;

function operand(word: string, row: Row, terms: Terms) {
  if (word.startsWith('size(') && word.endsWith(')'))
    return (row[nameOf(word.slice('size('.length, -1), terms)] as Set<string> | undefined)?.size;
  return word.startsWith(':') ? terms.ExpressionAttributeValues?.[word] : row[nameOf(word, terms)];
}

const CHECKS = {
  attribute_exists: (a) => a !== undefined,
  attribute_not_exists: (a) => a === undefined,
  contains: (a, b) => a?.has(b) ?? false,
  begins_with: (a, b) => a?.startsWith(b) ?? false,
  '=': (a, b) => a === b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
};

/** The parts of `text` between those uses of `word` that are in no bracket. */
function splitAt(text: string, word: string): string[] {
  const parts: string[] = [];
  for (const piece of text.split(word)) {
    const last = parts.at(-1) ?? '';
    if (last.split('(').length > last.split(')').length) parts[parts.length - 1] += word + piece;
    else parts.push(piece);
  }
  return parts;
}

function compile(text: string): Test {
  for (const [word, method] of [
    [' OR ', 'some'],
    [' AND ', 'every'],
  ] as const) {
    const parts = splitAt(text, word);
    if (parts.length === 1) continue;
    const tests = parts.map(compile);
    return (row, terms) => tests[method]((test) => test(row, terms));
  }
  if (text.startsWith('(')) return compile(text.slice(1, -1));
  const {
    check,
    a,
    b = a,
  } = (
    /^(?<a>\S+) (?<check>=|<=?) (?<b>\S+)$/.exec(text) ??
    /^(?<check>\w+)\((?<a>[^,]+)(, (?<b>.+))?\)$/.exec(text)
  )?.groups ?? {};
  if (!CHECKS[check]) throw awsError('ValidationException', `The simulation does not know ${text}`);
  return (row, terms) => CHECKS[check](operand(a, row, terms), operand(b, row, terms));
}

const compiled = new Map<string, Test>();

export function holds(condition: string | undefined, row: Row, terms: Terms): boolean {
  if (!condition) return true;
  const test = compiled.get(condition) ?? compile(condition);
  compiled.set(condition, test);
  return test(row, terms);
}

export function updated(row: Row, expression: string, terms: Terms): Row {
  const next = { ...row };
  for (const clause of expression.split(/ (?=SET |REMOVE |ADD |DELETE )/)) {
    const [verb] = clause.split(' ', 1);
    for (const action of clause.slice(verb.length + 1).split(', ')) {
      const words = action.split(' ');
      const name = nameOf(words[0], terms);
      const value = operand(words.at(-1) ?? '', row, terms);
      const members = (row[name] ?? []) as Iterable<string>;
      if (verb === 'SET' && words.length === 3) next[name] = value;
      else if (verb === 'REMOVE') delete next[name];
      else if (verb === 'ADD' && value instanceof Set) next[name] = new Set([...members, ...value]);
      else if (verb === 'DELETE' && value instanceof Set) {
        const left = [...members].filter((member) => !value.has(member));
        if (left.length > 0) next[name] = new Set(left);
        else delete next[name];
      } else throw awsError('ValidationException', `The simulation does not know ${clause}`);
    }
  }
  return next;
}
