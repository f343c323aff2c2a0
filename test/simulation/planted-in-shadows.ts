const inShadows = (file: string, text: string, fault: string) =>
  [`devices/shadows/${file}`, text, fault, 'shadows'] as const;

/** The part of `PLANTED_FAULTS` that the story `shadows` must catch. */
export const PLANTED_IN_SHADOWS = {
  'shadows: only the directive Lambda takes desired back': inShadows(
    'take-back.ts',
    'await this.clear(write, clock.now() + TIME_FOR_SHADOW);',
    '',
  ),
  'shadows: a write that lands late is not looked for': inShadows(
    'take-back.ts',
    'if (!mayStillLand) await',
    'if (true) await',
  ),
  'shadows: a take-back names no version': inShadows('take-back.ts', ', version: document.version', ''),
  'shadows: a take-back clears whatever was written in its second': inShadows(
    'desired-writes.ts',
    'sameJson(valueAt(document.state?.desired, path), value) &&',
    '',
  ),
  "shadows: a take-back clears someone else's equal value": inShadows(
    'desired-writes.ts',
    ' && from <= second && second <= to',
    '',
  ),
  'shadows: a take-back comes a minute late': inShadows(
    'shadow-cloud.ts',
    'DEFERRED_DEADLINE = 30 * SECOND',
    'DEFERRED_DEADLINE = 59 * SECOND',
  ),
  'shadows: a later version that reached the rule earlier loses': inShadows(
    'order.ts',
    'const postedAt = Math.max(arrival.receivedAt, last?.postedAt ?? 0);',
    'const postedAt = arrival.receivedAt;',
  ),
  'shadows: updates count in the order of their arrival': inShadows(
    'order.ts',
    'if (!follows(position, last) && ',
    'if (false && ',
  ),
  'shadows: a late disconnect undoes a newer connect': inShadows(
    'order.ts',
    ' || !follows(position, last))',
    ')',
  ),
};
