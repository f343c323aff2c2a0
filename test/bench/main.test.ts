import { spawnSync } from 'node:child_process';
import { expect, test } from '@jest/globals';
import { compiled } from '../support/bundles.ts';

const MAIN = await compiled('bench/main.ts');

test.each([
  ['a part that it lacks', ['lukewarm'], /Allowed choices are home, abroad, cold, warm/],
  [
    'a Node that is not there',
    ['--node', './no-node', 'cold'],
    /'\.\/no-node' is invalid.*does not run as Node/,
  ],
  ['a program that is not Node', ['--node', 'echo', 'cold'], /'echo' is invalid.*does not run as Node/],
])('the benchmark refuses %s in one line', (_title, args, message) => {
  const { status, stdout, stderr } = spawnSync(process.execPath, [MAIN, ...args], {
    encoding: 'utf8',
  });
  expect([status, stdout, stderr.trim().split('\n')]).toEqual([1, '', [expect.stringMatching(message)]]);
});
