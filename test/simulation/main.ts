import { MINUTE } from './engine/scheduler.ts';
import { DeviceLife } from './stories/device-life.ts';
import { Everyday } from './stories/everyday.ts';
import { Lasting } from './stories/lasting.ts';
import { OUTAGE_OPTIONS, Outage } from './stories/outage.ts';
import { SHADOW_CLOUD, Shadows } from './stories/shadows.ts';
import { SingleFault } from './stories/single-fault.ts';
import { World } from './world.ts';

// The simulation's own process: `<story> <seed>…`. It prints one line of JSON for each seed.

const STORIES = {
  everyday: (seed: number) => {
    const world = new World(seed);
    return { world, story: new Everyday(world) };
  },
  /** The gateway hangs for an odd seed, and fails at once for an even one. */
  outage: (seed: number) => {
    const world = new World(seed, OUTAGE_OPTIONS);
    return { world, story: new Outage(world, seed % 2 === 1 ? 'hang' : 'fail') };
  },
  'single-fault': (seed: number) => {
    const world = new World(
      seed,
      structuredClone({ ...OUTAGE_OPTIONS, tokenLife: 2 * MINUTE, retiredShare: 0.5 }),
    );
    return { world, story: new SingleFault(world, seed) };
  },
  'device-life': (seed: number) => {
    const world = new World(seed, { hasHouseholds: true, usesPull: false });
    return { world, story: new DeviceLife(world) };
  },
  shadows: (seed: number) => {
    const world = new World(seed, { hasHouseholds: false, usesIot: true, usesPull: false });
    world.settings.DEVICE_CLOUD = SHADOW_CLOUD;
    return { world, story: new Shadows(world) };
  },
  lasting: (seed: number) => {
    const world = new World(seed, OUTAGE_OPTIONS);
    return { world, story: new Lasting(world, seed) };
  },
};

const [name, ...seeds] = process.argv.slice(2);
// Stack traces of the faults take a quarter of a run, so only a replay has them. The logger reads `env` for each line.
if (seeds.length > 1) Error.stackTraceLimit = 0;
process.env = { ...process.env };
for (const seed of seeds.map(Number)) {
  const { world, story } = STORIES[name](seed);
  const { history, time, options } = world;
  await time.runUntilDone(story.tell());
  const { counts, breaches } = history;
  console.log(
    JSON.stringify({ story: name, seed, options, counts, breaches, fingerprint: history.fingerprint() }),
  );
}
