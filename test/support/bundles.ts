import { existsSync, mkdtempSync, renameSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build } from 'esbuild';
import { bundleLambdas } from '../../scripts/bundle-lambdas.ts';

/** The path of a Lambda's deployed `index.js`. It is built once for all the test files of a run. */
export async function bundleOf(lambda) {
  const folder = join(process.env.TEST_RUN_FOLDER, lambda);
  if (!existsSync(folder)) {
    // Built aside and then moved, because the other worker may be asking for the same bundle.
    const aside = mkdtempSync(`${folder}-`);
    await bundleLambdas(aside, [lambda]);
    try {
      renameSync(join(aside, lambda), folder);
    } catch (error) {
      if (!existsSync(folder)) throw error;
    }
  }
  return join(folder, 'index.js');
}

/** Compiles an entry point such as `bin/cli.ts`, and gives its path. Node then starts it far sooner than with tsx. */
export async function compiled(entry, alias = {}) {
  const outdir = mkdtempSync(join(process.env.TEST_RUN_FOLDER, 'script-'));
  await build({
    entryPoints: [entry],
    alias,
    outdir,
    outExtension: { '.js': '.mjs' },
    bundle: true,
    splitting: true,
    packages: 'external',
    format: 'esm',
    platform: 'node',
  });
  return join(outdir, `${basename(entry, '.ts')}.mjs`);
}
