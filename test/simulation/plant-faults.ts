import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { forEachConcurrently } from '../../lambda/platform/concurrency.ts';
import { PLANTED_FAULTS, UNCAUGHT_FAULTS } from './planted-faults.ts';
import { buildSimulation, SEEDS_OF, seedsFrom } from './simulate.ts';

// npm run test:planted [-- PATTERN OF NAMES]: plants each fault in a copy of the source, and runs seeds until one breaks.
// It shows something only while `npm run test:faults` passes, over the same seeds.

const MOST_SEEDS = Number(process.env.MOST_SEEDS ?? Infinity);
const pattern = process.argv.slice(2).join(' ');
const chosen = Object.entries({ ...PLANTED_FAULTS, ...(pattern && UNCAUGHT_FAULTS) }).filter(([name]) =>
  new RegExp(pattern).test(name),
);
if (!pattern) for (const name of Object.keys(UNCAUGHT_FAULTS)) console.log(`${name}: listed as uncaught`);
let missed = 0;

await forEachConcurrently(
  chosen,
  async ([name, [file, text, fault, story = 'everyday']]) => {
    const root = mkdtempSync(join(tmpdir(), 'planted-'));
    for (const folder of ['lambda', 'protocol', 'simulator/aws/iot', 'test/simulation'])
      cpSync(folder, join(root, folder), { recursive: true });
    const path = join(root, 'lambda', file);
    writeFileSync(
      path,
      readFileSync(path, 'utf8').replace(text, () => fault),
    );
    const simulation = await buildSimulation(root).finally(() => rmSync(root, { recursive: true }));
    const results = await simulation
      .run(
        story,
        seedsFrom(
          1,
          Math.min(
            SEEDS_OF[story],
            ['everyday', 'shadows', 'device-life'].includes(story) ? MOST_SEEDS : Infinity,
          ),
        ),
        ({ breaches }) => breaches.length > 0,
      )
      .finally(simulation.dispose);
    const { seed, breaches } = results.at(-1);
    if (breaches.length === 0) missed++;
    console.log(
      `${name}: ${breaches.length > 0 ? `${story} seed ${seed} breaks "${breaches[0].rule}"` : 'MISSED'}`,
    );
  },
  availableParallelism(),
);
console.log(`${chosen.length - missed} passed, ${missed} failed`);
process.exitCode = missed > 0 || chosen.length === 0 ? 1 : 0;
