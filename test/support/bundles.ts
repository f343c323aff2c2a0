import { existsSync, mkdtempSync, renameSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build } from 'esbuild';
import { bundleHandler, entryOf } from '../../scripts/bundle-lambdas.ts';

/** A folder that `fill` fills once for all the test files of a run. */
async function builtOnce(name, fill) {
  const folder = join(process.env.TEST_RUN_FOLDER, name);
  if (!existsSync(folder)) {
    // Built aside and then moved, because another worker may be asking for the same folder.
    const aside = mkdtempSync(`${folder}-`);
    await fill(aside);
    try {
      renameSync(aside, folder);
    } catch (error) {
      if (!existsSync(folder)) throw error;
    }
  }
  return folder;
}

/** The path of a Lambda's deployed `index.js`. */
export async function bundleOf(lambda) {
  return join(await builtOnce(lambda, (folder) => bundleHandler(entryOf(lambda), folder)), 'index.js');
}

/** Compiles an entry point such as `bin/cli.ts`, and gives its path. Node then starts it far sooner than with tsx. */
export async function compiled(entry, alias = {}) {
  const folder = await builtOnce(entry.replaceAll('/', '-'), (outdir) =>
    build({
      entryPoints: [entry],
      alias,
      outdir,
      outExtension: { '.js': '.mjs' },
      bundle: true,
      splitting: true,
      packages: 'external',
      format: 'esm',
      platform: 'node',
    }),
  );
  return join(folder, `${basename(entry, '.ts')}.mjs`);
}
