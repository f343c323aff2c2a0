import { expect, test } from '@jest/globals';
import { TrackRecord } from '../../../lambda/identity/track-record.ts';
import { MINUTE, SECOND } from '../../../protocol/durations.ts';

function start() {
  let now = 0;
  const record = new TrackRecord({ now: () => now }, false);
  const each = (name, count) => Array.from({ length: count }, (_, n) => ({ digest: `${name}${n}` }));
  return {
    record,
    wait: (milliseconds) => {
      now += milliseconds;
    },
    accept: (name, count = 1) => each(name, count).map((token) => record.accepted(token, token.digest)),
    /** What the record says of the last of the tokens, at a server that accepts whichever control token it is asked about. */
    refuse: (name, count = 1) => {
      const tokens = each(name, count);
      const verdicts = tokens.map((token) => {
        record.refused(token, undefined);
        if (record.hasManyRefusals) return 'one-of-many';
        if (record.controlsFor(token, 'inactive').length === 0) return 'no control';
        record.count(token);
        return record.firstCountedAt(token) < now ? 'confirmed earlier' : 'confirmed now';
      });
      return verdicts.at(-1);
    },
  };
}

test.each([
  [3, 1, 'confirmed earlier'],
  [4, 196, 'one-of-many'],
  [4, 197, 'confirmed earlier'],
  [99, 50_000, 'confirmed earlier'],
  // Of so many customers only the newest are remembered, which errs towards unlinking nobody.
  [100, 50_000, 'one-of-many'],
  [20_000, 50_000, 'one-of-many'],
])('%i refused and %i accepted customers: %s', (refused, accepted, verdict) => {
  const { accept, refuse, wait } = start();
  accept('good', accepted);
  refuse('bad', refused);
  wait(30 * SECOND);
  expect(refuse('bad', refused)).toBe(verdict);
});

test('a token is not its own control, and its acceptance starts its 30 s anew', () => {
  const { accept, refuse, wait } = start();
  accept('flapping');
  expect(refuse('flapping')).toBe('no control');
  accept('good');
  refuse('flapping');
  accept('flapping');
  wait(MINUTE);
  expect(refuse('flapping')).toBe('confirmed now');
});

test('refusals and control tokens count for 10 minutes', () => {
  const { accept, refuse, wait } = start();
  accept('good');
  refuse('outage', 30);
  wait(10 * MINUTE + 1);
  accept('good');
  expect(refuse('outage')).toBe('confirmed now');
  wait(10 * MINUTE);
  expect(refuse('outage')).toBe('confirmed earlier');
  wait(1);
  expect(refuse('outage')).toBe('no control');
});
