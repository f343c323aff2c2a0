import * as z from 'zod/mini';

export type Issue = {
  /** Where the fault is, such as `state.brightness` or `capabilities[1].instance`. Empty for the whole body. */
  readonly field: string;
  /** What would be right. */
  readonly message: string;
};

/** Something that a maker sent is wrong. It names each field at fault. */
export class InvalidInput extends Error {
  override readonly name = 'InvalidInput';
  readonly issues: readonly Issue[];

  constructor(issues: readonly Issue[]) {
    super(issues.map(({ field, message }) => (field ? `${field}: ${message}` : message)).join('; '));
    this.issues = issues;
  }

  static at(field: string, message: string): InvalidInput {
    return new InvalidInput([{ field, message }]);
  }
}

const MAX_ISSUES = 20;

/**
 * Parses `value`.
 *
 * @param field The path of `value`, which is put before the path of each fault.
 * @param whole What messages call `value` itself when `field` is empty.
 * @throws InvalidInput
 */
export function parseInput<T>(schema: z.ZodMiniType<T>, value: unknown, field = '', whole = 'The body'): T {
  const result = z.safeParse(schema, value, { error: explain });
  if (result.success) return result.data;
  throw new InvalidInput(
    result.error.issues.slice(0, MAX_ISSUES).map(({ path, message }) => ({
      field: path.reduce(appendToField, field),
      message: field || path.length > 0 ? message : `${whole} ${message}`.trimStart(),
    })),
  );
}

function appendToField(field: string, step: PropertyKey): string {
  if (typeof step === 'number') return `${field}[${step}]`;
  return field ? `${field}.${String(step)}` : String(step);
}

// The messages never quote a value: it could be a token or a PIN.
function explain(issue: z.core.$ZodRawIssue): string {
  switch (issue.code) {
    case 'invalid_type':
      return issue.input === undefined ? 'is required' : `must be ${describeType(issue.expected)}`;
    case 'too_small':
      return describeBound(issue.inclusive === false ? 'more than' : 'at least', issue.minimum, issue.origin);
    case 'too_big':
      return describeBound(issue.inclusive === false ? 'less than' : 'at most', issue.maximum, issue.origin);
    case 'invalid_value':
      return `must be one of ${issue.values.map(String).join(', ')}`;
    case 'unrecognized_keys':
      return `has no member named ${issue.keys.join(', ')}`;
    case 'invalid_format':
      return `must match ${issue.pattern ?? issue.format}`;
    default:
      return 'has none of the allowed forms';
  }
}

function describeType(type: string): string {
  if (type === 'int') return 'a whole number';
  if (type === 'boolean') return 'true or false';
  if (type === 'record') return 'an object';
  return `${/^[aeiou]/.test(type) ? 'an' : 'a'} ${type}`;
}

function describeBound(relation: string, bound: number | bigint, origin: string): string {
  if (origin === 'string') return `must have ${relation} ${bound} character${bound === 1 ? '' : 's'}`;
  if (origin === 'array') return `must have ${relation} ${bound} ${bound === 1 ? 'entry' : 'entries'}`;
  return `must be ${relation} ${bound}`;
}
