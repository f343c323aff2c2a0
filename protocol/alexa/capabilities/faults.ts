import { InvalidInput, type Issue } from '../../invalid-input.ts';

const MAX_FAULTS = 20;

/** The same issues, with `field` put before each one's path. */
export function prefixFields(field: string, issues: readonly Issue[]): Issue[] {
  return issues.map((issue) => ({ ...issue, field: [field, issue.field].filter(Boolean).join('.') }));
}

/** @throws InvalidInput if there are any faults, with `field` put before each one's path. */
export function throwIfAny(faults: readonly Issue[], field = ''): void {
  if (faults.length > 0) throw new InvalidInput(prefixFields(field, faults.slice(0, MAX_FAULTS)));
}

/** Parses every item before it throws, so that one `InvalidInput` names the faults of all. */
export function parseEach<T, R>(items: readonly T[], parse: (item: T, index: number) => R): R[] {
  const faults: Issue[] = [];
  const results = items.flatMap((item, index) => {
    try {
      return [parse(item, index)];
    } catch (error) {
      if (!(error instanceof InvalidInput)) throw error;
      faults.push(...error.issues);
      return [];
    }
  });
  throwIfAny(faults);
  return results;
}
