import { execFileSync } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { parseArgs } from 'node:util';
import { buildSimulation, describeBreach, SEEDS_OF, seedsFrom, sumOfCounts } from './simulate.ts';

// npm run test:faults [-- --story NAME --seed FIRST --seeds COUNT --from-commit --root FOLDER]

const text = { type: 'string' } as const;
const { values } = parseArgs({
  options: { seed: text, seeds: text, story: text, root: text, 'from-commit': { type: 'boolean' } },
});
const { story = 'everyday' } = values;
if (!Object.hasOwn(SEEDS_OF, story))
  throw new Error(`--story takes one of ${Object.keys(SEEDS_OF).join(', ')}`);
/** Each commit tries seeds of its own, and anyone can run them again. */
const seedOfCommit = () =>
  Number.parseInt(execFileSync('git', ['rev-parse', 'HEAD']).toString().slice(0, 7), 16);
const first = values['from-commit'] ? seedOfCommit() : Number(values.seed ?? 1);
const seeds = seedsFrom(first, Number(values.seeds ?? (values.seed ? 1 : SEEDS_OF[story])));
if (seeds.length === 0 || !seeds.every(Number.isInteger))
  throw new Error('--seed and --seeds take whole numbers');
console.log(`Story ${story}, seeds ${first} to ${seeds.at(-1)}\n`);

const startedAt = Date.now();
const simulation = await buildSimulation(values.root);
const shares = seedsFrom(0, Math.min(availableParallelism(), seeds.length)).map((share, _, { length }) =>
  seeds.filter((_, index) => index % length === share),
);
/** A long run names a broken seed at once, and goes on. */
function announce({ seed, breaches }): boolean {
  if (breaches.length > 0 && seeds.length > 1) console.log(`Seed ${seed} failed`);
  return false;
}
const results = (
  await Promise.all(shares.map((share) => simulation.run(story, share, announce))).finally(simulation.dispose)
).flat();

const broken = results.filter(({ breaches }) => breaches.length > 0).sort((a, b) => a.seed - b.seed);
for (const rule of new Set(broken.flatMap(({ breaches }) => breaches.map((breach) => breach.rule)))) {
  const alike = broken
    .map((result) => ({ ...result, breaches: result.breaches.filter((breach) => breach.rule === rule) }))
    .filter(({ breaches }) => breaches.length > 0);
  console.log(
    `${describeBreach(alike[0])}\n${alike.length} seeds break it: ${alike
      .slice(0, 20)
      .map(({ seed }) => seed)
      .join(' ')}\n`,
  );
}
// A few seeds are shown one by one, since their figures need not be sums.
for (const shown of results.length > 2 ? [results] : results.map((result) => [result])) {
  for (const [name, count] of Object.entries(sumOfCounts(shown)))
    console.log(`${String(count).padStart(10)}  ${name}`);
  console.log();
}
console.log(`${results.length} seeds in ${Math.round((Date.now() - startedAt) / 1000)} s`);
console.log(`${results.length - broken.length} passed, ${broken.length} failed`);
process.exitCode = broken.length > 0 ? 1 : 0;
