import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { type BuildOptions, build } from 'esbuild';
import { BUNDLE_OPTIONS, bundleHandler, entryOf } from '../../scripts/bundle-lambdas.ts';
import { alone } from '../contenders.ts';
import { median, rounded } from '../statistics.ts';
import type { World } from '../world.ts';
import { coldTurnOn } from './turn-on.ts';

const ROUNDS = 7;
const ENTRY = entryOf('directive');

const esbuildAlone = (outdir: string, options: BuildOptions): Promise<unknown> =>
  build({ ...BUNDLE_OPTIONS, entryPoints: { index: ENTRY }, outdir, minify: true, ...options });

/** For each trick, how the directive Lambda would be bundled without it. */
const WITHOUT: Readonly<Record<string, (folder: string) => Promise<unknown>>> = {
  mainFields: (folder) => bundleHandler(ENTRY, folder, { ...BUNDLE_OPTIONS, mainFields: undefined }),
  splitting: (folder) => esbuildAlone(folder, { format: 'cjs', splitting: false }),
  async joining(folder) {
    // The CommonJS libraries in it call require for Node's own modules.
    await esbuildAlone(folder, { banner: { js: 'const require=process.getBuiltinModule;' } });
    await writeFile(join(folder, 'package.json'), '{"type":"module"}');
  },
};

/** The milliseconds that each trick takes off a cold TurnOn. */
export async function bundlingGains(world: World): Promise<Record<string, number>> {
  const ours = world.ours('directive');
  const gains: Record<string, number> = {};
  for (const [trick, bundle] of Object.entries(WITHOUT)) {
    const folder = join(world.workshop.folder, `without-${trick}`);
    await bundle(folder);
    const differences: number[] = [];
    for (let home = 0; home < ROUNDS; home++) {
      const without = await coldTurnOn(world, alone({ ...ours, bundle: join(folder, 'index.js') }), home);
      differences.push(without.sinceStartMs - (await coldTurnOn(world, alone(ours), home)).sinceStartMs);
    }
    gains[trick] = rounded(median(differences), 0);
  }
  return gains;
}
