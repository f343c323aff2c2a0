import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { isNewerThan } from '../../../lambda/devices/definition-dates.ts';
import { replay } from '../../../lambda/devices/journal.ts';
import { readingsOf } from '../../../lambda/devices/merge.ts';
import { NO_RECORD } from '../../../lambda/devices/record.ts';
import { Registry } from '../../../lambda/devices/registry.ts';
import { applyState, define, remove } from '../../../lambda/devices/transitions.ts';
import { stateObject } from '../../../lambda/devices/views.ts';
import { parseDevice } from '../../../protocol/alexa/parse-device.ts';
import { LAMP } from '../../support/system.ts';

fc.configureGlobal({ seed: 20_261_221, numRuns: 300 });

describe('state merging', () => {
  const START = Date.UTC(2026, 0);
  const { device } = parseDevice('lamp', LAMP, { manufacturerName: 'Example' });
  const blank = define(
    NO_RECORD,
    device,
    { readings: [], cause: 'PHYSICAL_INTERACTION', changeId: 'put' },
    START,
  ).record;
  const state = fc.record(
    { powerState: fc.constantFrom('ON', 'OFF', null), brightness: fc.integer({ min: 0, max: 3 }) },
    { requiredKeys: [] },
  );
  const posts = fc.array(fc.record({ state, time: fc.integer({ min: START, max: START + 5 }) }), {
    maxLength: 12,
  });

  function recordsAfter(list) {
    let record = blank;
    return list.map(({ state, time }, index) => {
      const now = START + 100 + index;
      const readings = readingsOf(Object.entries(state), { from: 'post', time, orderedAt: now });
      record = applyState(
        record,
        { readings, cause: 'PHYSICAL_INTERACTION', changeId: `${index}` },
        now,
      ).record;
      return record;
    });
  }

  test('gives each property its newest value, and in a tie the later arrival', () => {
    fc.assert(
      fc.property(posts, (list) => {
        const newest = Object.assign(
          { connectivity: 'OK' },
          ...list.toSorted((a, b) => a.time - b.time).map((post) => post.state),
        );
        const known = Object.fromEntries(Object.entries(newest).filter(([, value]) => value !== null));
        expect(stateObject(recordsAfter(list).at(-1) ?? blank)).toEqual(known);
      }),
    );
  });

  test('needs no report for a post that is repeated', () => {
    fc.assert(
      fc.property(posts, (list) => {
        const records = recordsAfter(list.flatMap((post) => [post, post]));
        return records.every(
          (record, index) => index % 2 === 0 || record.sequence === records[index - 1].sequence,
        );
      }),
    );
  });

  // It knows nothing of the members that were added since, and leaves them as they were.
  describe('after a write by the first release', () => {
    const about = { cause: 'PHYSICAL_INTERACTION', changeId: 'change' };
    const told = (record, from, powerState, time, orderedAt = time) => {
      const readings = readingsOf([['powerState', powerState]], { from, time, orderedAt });
      return applyState(record, { ...about, readings }, orderedAt).record;
    };

    test('does not date its post by the first arrival of an earlier one', () => {
      const repeated = told(told(blank, 'post', 'OFF', START + 1), 'post', 'OFF', START + 1, START + 2);
      const renewed = { observedAt: START + 60_000, orderedAt: START + 60_000 };
      const samples = repeated.samples.map((each) => (each.value === 'OFF' ? { ...each, ...renewed } : each));
      expect(stateObject(told({ ...repeated, samples }, 'desired', 'ON', START + 59_000)).powerState).toBe(
        'OFF',
      );
    });

    test('does not date its DELETE by an earlier PUT', async () => {
      const commit = async ({ transition }) => transition(NO_RECORD, START + 1);
      const [quota, sharedEntries] = [{ claim: async () => true }, { reservedId: async () => undefined }];
      const owners = {
        requireFree: async () => {},
        claimants: async () => [],
        arrangeReview: async () => {},
      };
      const registry = new Registry({ updater: { commit }, quota, sharedEntries, owners });
      const put = await registry.put({ knownAt: START }, { device, state: new Map() }, START);
      const removed = remove(put, 'delete', START + 60_000).record;
      expect([isNewerThan(put, START), isNewerThan(removed, START + 59_000)]).toEqual([false, true]);
    });
  });

  test('keeps a journal that gives back the state after each change', () => {
    fc.assert(
      fc.property(posts, (list) => {
        const records = recordsAfter(list);
        for (const { entry, after } of replay(records.at(-1) ?? blank)) {
          expect(stateObject(after)).toEqual(stateObject(records[entry.changeId] ?? blank));
        }
      }),
    );
  });

  test('ends with the same value in whatever order posts, PUTs, commands and outcomes are stored', () => {
    const word = fc.record({
      from: fc.constantFrom('post', 'definition', 'desired', 'outcome', 'sent'),
      lag: fc.constantFrom(0, 700, 3000, 8000),
    });
    const updateOf = ({ from, lag }, index) => {
      // No two arrive in the same millisecond, and each has a value of its own.
      const orderedAt = START + 20_000 + 1001 * index;
      const time = { post: orderedAt - lag, outcome: orderedAt + lag }[from] ?? orderedAt;
      const about = { cause: 'PHYSICAL_INTERACTION', changeId: `${index}` };
      if (from === 'sent') return { ...about, readings: [], sent: { at: orderedAt, keys: ['brightness'] } };
      return { ...about, readings: readingsOf([['brightness', index]], { from, time, orderedAt }) };
    };
    const endOf = (updates) =>
      stateObject(updates.reduce((record, update) => applyState(record, update, START).record, blank));
    const twoOrders = fc.array(word, { maxLength: 8 }).chain((words) => {
      const updates = words.map(updateOf);
      return fc.tuple(
        fc.constant(updates),
        fc.shuffledSubarray([...updates, ...updates], { minLength: 2 * updates.length }),
      );
    });
    fc.assert(
      fc.property(twoOrders, ([inOrder, shuffled]) => void expect(endOf(shuffled)).toEqual(endOf(inOrder))),
    );
  });
});
