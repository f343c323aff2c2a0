import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { build } from 'esbuild';
import { BUNDLE_OPTIONS } from '../../scripts/bundle-lambdas.ts';
import { joinChunks } from '../../scripts/join-chunks.ts';

const SOURCES = {
  'index.mjs': `import { Shared } from './shared.mjs';
    export const handler = async () => (await import('./late.mjs')).made instanceof Shared;`,
  'late.mjs': "import { Shared } from './shared.mjs'; export const made = new Shared();",
  'shared.mjs': 'export class Shared {}',
};

const folder = mkdtempSync(join(tmpdir(), 'chunks-'));
let split = new Map();
beforeAll(async () => {
  for (const [name, code] of Object.entries(SOURCES)) writeFileSync(join(folder, name), code);
  const entryPoints = [join(folder, 'index.mjs')];
  const { outputFiles } = await build({ ...BUNDLE_OPTIONS, entryPoints, outdir: folder, write: false });
  split = new Map(outputFiles.map(({ path, text }) => [`./${basename(path)}`, text]));
});
afterAll(() => rmSync(folder, { recursive: true }));

test('index.js takes in the shared chunk, and the on-demand file uses that one copy', async () => {
  const joined = await joinChunks(split);
  expect([split.size, joined.size]).toEqual([3, 2]);
  for (const [name, code] of joined) writeFileSync(join(folder, name), code);
  expect(await createRequire(import.meta.url)(join(folder, 'index.js')).handler()).toBe(true);
});

test.each(['./index', './late'])('fails if esbuild prints the imports of %s in another way', async (file) => {
  const reprinted = [...split].map(([path, code]) => [
    path,
    path.startsWith(file) ? code.replaceAll('"', "'") : code,
  ]);
  await expect(joinChunks(new Map(reprinted))).rejects.toThrow(
    new RegExp(`${file}\\S* imports ./chunk-\\w+.js in a form that join-chunks.ts cannot read`),
  );
});
