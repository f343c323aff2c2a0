// Jest's globalSetup. It makes a folder that all workers of a run share, and removes it at the end.
const { mkdtempSync, rmSync, symlinkSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join, resolve } = require('node:path');

module.exports = () => {
  const folder = mkdtempSync(join(tmpdir(), 'test-run-'));
  // So that a script in the folder finds the packages.
  symlinkSync(resolve('node_modules'), join(folder, 'node_modules'), 'junction');
  process.env.TEST_RUN_FOLDER = folder;
  // esbuild and tsc are Go programs, which by default spend a third of their time collecting garbage.
  process.env.GOGC ??= '800';
  // The workers keep every core busy, so further threads of theirs would only compete.
  process.env.GOMAXPROCS ??= '1';
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
};
