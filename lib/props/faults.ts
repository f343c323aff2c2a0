import * as z from 'zod/mini';
import { closestName } from '../../protocol/alexa/capabilities/spelling.ts';
import { InvalidInput, type Issue, parseInput } from '../../protocol/invalid-input.ts';
import { isObject } from '../../protocol/json.ts';

/** Props or context settings are wrong. The message has a line for each fault. */
export class InvalidSettings extends Error {
  override readonly name = 'InvalidSettings';

  constructor(subject: string, faults: readonly Issue[]) {
    const lines = faults.map(({ field, message }) => `  - ${field ? `${field}: ` : ''}${message}`);
    super([`${subject} cannot be deployed:`, ...lines].join('\n'));
  }
}

/**
 * Validates `value` against `schema`. With no `field`, an object is a construct's props, and unknown props are
 * faults.
 */
export function faultsOfShape(schema: z.ZodMiniType, value: unknown, field = ''): readonly Issue[] {
  if (field || !(schema instanceof z.ZodMiniObject) || !isObject(value))
    return issuesIn(schema, value, field);
  return [...issuesIn(z.object(schema.shape), value, ''), ...unknownProps(value, Object.keys(schema.shape))];
}

function issuesIn(schema: z.ZodMiniType, value: unknown, field: string): readonly Issue[] {
  return faultsThrownBy(() => parseInput(schema, value, field, ''));
}

export function faultsThrownBy(parse: () => unknown): readonly Issue[] {
  try {
    parse();
    return [];
  } catch (error) {
    if (error instanceof InvalidInput) return error.issues;
    throw error;
  }
}

function unknownProps(props: object, known: readonly string[]): Issue[] {
  return Object.keys(props)
    .filter((name) => !known.includes(name))
    .map((field) => {
      const meant = closestName(field, known);
      return { field, message: meant ? `is not a prop: did you mean ${meant}?` : 'is not a prop' };
    });
}

export function faultIf(isWrong: boolean, field: string, message: string): Issue[] {
  return isWrong ? [{ field, message }] : [];
}
