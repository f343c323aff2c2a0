import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { PLANTED_FAULTS, UNCAUGHT_FAULTS } from './planted-faults.ts';
import { buildSimulation, describeBreach, seedsFrom, sumOfCounts } from './simulate.ts';

const SEEDS = seedsFrom(1, 24);

describe('the simulation', () => {
  let simulation: Awaited<ReturnType<typeof buildSimulation>>;
  let results = [];
  beforeAll(async () => {
    simulation = await buildSimulation();
    results = await simulation.run('everyday', SEEDS);
  }, 300_000);
  afterAll(() => simulation.dispose());

  test(`finds nothing broken in ${SEEDS.length} seeds`, () => {
    const broken = results.filter(({ breaches }) => breaches.length > 0);
    expect(broken.map(describeBreach).join('\n\n')).toBe('');
  });

  test('meets every kind of fault, and leaves few values open', () => {
    const counts = sumOfCounts(results);
    for (const fault of ['slow', 'hang', 'fail', 'lost', 'late', 'stray', 'killed'])
      expect([fault, counts[`faults: ${fault}`] > 10]).toEqual([fault, true]);
    for (const fault of [
      'forwarders killed',
      'forwarders throttled',
      'forwarders that waited in vain',
      'forwarded calls throttled',
    ])
      expect([fault, counts[fault] > 0]).toEqual([fault, true]);
    expect(counts['values left open'] / counts['values judged']).toBeLessThan(0.1);
  });

  test('finds nothing broken in 2 seeds with shadows', async () => {
    const withShadows = await simulation.run('shadows', [1, 2]);
    expect(withShadows.filter(({ breaches }) => breaches.length > 0).map(describeBreach)).toEqual([]);
    expect(sumOfCounts(withShadows)['values taken back']).toBeGreaterThan(10);
  }, 60_000);

  test('replays a seed exactly, in another process and whatever ran before it', async () => {
    const [again] = await simulation.run('everyday', [7]);
    expect(again).toEqual(results[6]);
    expect(new Set(results.map(({ fingerprint }) => fingerprint)).size).toBe(SEEDS.length);
  }, 60_000);
});

test.each(Object.entries({ ...PLANTED_FAULTS, ...UNCAUGHT_FAULTS }))(
  'there is one place to plant: %s',
  (_name, [file, text]) => {
    expect(readFileSync(`lambda/${file}`, 'utf8').split(text)).toHaveLength(2);
  },
);
