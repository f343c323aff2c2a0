import { distance } from 'fastest-levenshtein';

const MAX_COMPARED = 80;
const KIND = /(controller|sensor|reporter|eventsource)$/;

/** The known name of which `name` is probably a misspelling, if any. */
export function closestName(name: string, known: readonly string[]): string | undefined {
  return nearest(name, known, (typed, _each, edits) => edits <= (typed.length > 6 ? 2 : 1));
}

/**
 * `closestName` for the values of a list. Two swapped letters are a slip too, but another number is not: H265 is not
 * meant as H264.
 */
export function closestValue(value: string, known: readonly string[]): string | undefined {
  const letters = (word: string): string => word.replace(/\d/g, '');
  const sorted = (word: string): string => [...word].sort().join('');
  const others = known.filter((each) => letters(each) !== letters(value));
  return (
    closestName(value, others) ??
    nearest(value, others, (typed, each, edits) => edits === 2 && sorted(typed) === sorted(each))
  );
}

/** `closestName` for interfaces. A shared suffix does not count, so ZoneController is not taken for ModeController. */
export function closestInterface(name: string, known: readonly string[]): string | undefined {
  return nearest(name, known, (typed, each, edits) => {
    const [stem, knownStem] = [typed.replace(KIND, ''), each.replace(KIND, '')];
    return typed === knownStem || edits <= (stem.length > 4 ? 2 : 1);
  });
}

function nearest(
  name: string,
  known: readonly string[],
  isNear: (typed: string, each: string, edits: number) => boolean,
): string | undefined {
  const typed = name.slice(0, MAX_COMPARED).toLowerCase();
  return known
    .map((each) => ({ each, edits: distance(typed, each.toLowerCase()) }))
    .filter(({ each, edits }) => isNear(typed, each.toLowerCase(), edits))
    .sort((a, b) => a.edits - b.edits)[0]?.each;
}
