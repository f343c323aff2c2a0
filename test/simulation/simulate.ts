import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { build } from 'esbuild';
import { LASTING_SEEDS } from './stories/lasting.ts';
import { SINGLE_FAULT_SEEDS } from './stories/single-fault.ts';

/** How many seeds each story has, or for `everyday`, how many make a full run. */
export const SEEDS_OF = {
  everyday: 1000,
  'single-fault': SINGLE_FAULT_SEEDS,
  lasting: LASTING_SEEDS,
  'device-life': 300,
  shadows: 300,
  outage: 2,
};

/** A seed makes much short-lived garbage, which a large young generation collects less often. */
const HEAP_FLAGS = ['--min-semi-space-size=32', '--max-semi-space-size=64', '--single-threaded-gc'];
/** A short run does not repay the compiler's most costly steps. */
const SHORT_RUN = { seeds: 50, flags: ['--no-turbo-escape', '--no-turbo-inlining', '--no-flush-bytecode'] };

/** The simulation, bundled with the source under `root`. In one file, no import waits on the real clock. */
export async function buildSimulation(root = '.') {
  const folder = mkdtempSync(join(tmpdir(), 'simulation-'));
  const outfile = join(folder, 'simulation.mjs');
  await build({
    entryPoints: [resolve(root, 'test/simulation/main.ts')],
    nodePaths: [resolve('node_modules')],
    outfile,
    bundle: true,
    format: 'esm',
    platform: 'node',
    mainFields: ['module', 'main'],
    banner: {
      js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
    },
  });

  /** Runs the seeds in a process of their own, and gives their results. `until` ends it early. */
  async function run(story: string, seeds: readonly number[], until = (_result) => false) {
    const flags = [...HEAP_FLAGS, '--require', resolve('test/support/offline.cjs')];
    if (seeds.length <= SHORT_RUN.seeds) flags.push(...SHORT_RUN.flags);
    const child = spawn(process.execPath, [...flags, outfile, story, ...seeds.map(String)], {
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    const closed = once(child, 'close');
    const results = [];
    for await (const line of createInterface(child.stdout)) {
      results.push(JSON.parse(line));
      if (until(results.at(-1))) {
        child.kill();
        return results;
      }
    }
    await closed;
    if (results.length < seeds.length)
      throw new Error(`The simulation crashed at seed ${seeds[results.length]}`);
    return results;
  }

  return { run, dispose: () => rmSync(folder, { recursive: true }) };
}

export const seedsFrom = (first: number, count: number) =>
  Array.from({ length: count }, (_, index) => first + index);

/** A result's first breach, with what led to it. */
export function describeBreach({ story, seed, breaches: [{ rule, detail, history }] }): string {
  return [
    `Seed ${seed} breaks "${rule}": ${detail}`,
    ...history,
    `Replay it: npm run test:faults -- --story ${story} --seed ${seed}`,
  ].join('\n');
}

export function sumOfCounts(results): Record<string, number> {
  const sums = {};
  for (const { counts } of results)
    for (const [name, count] of Object.entries(counts)) sums[name] = (sums[name] ?? 0) + count;
  return Object.fromEntries(Object.entries(sums).sort());
}
