import { beforeAll, expect, test } from '@jest/globals';
import { addResyncCommand } from '../../cli/resync.ts';
import { SECOND } from '../../protocol/durations.ts';
import { failAws } from '../support/faults.ts';
import { useSystem } from '../support/system.ts';
import { runCommand } from './support/command-line.ts';
import { useOperator } from './support/operator.ts';

const rig = useSystem();
const { runner, file } = useOperator(rig);
const IDS = ['ann', 'auth0|bob', 'cat', 'dan'];
const customers = [];
beforeAll(async () => {
  for (const userId of IDS) customers.push(await (await rig.customer({ userId })).owns('lamp'));
  for (const customer of customers) await customer.afterResync();
  await rig.stranger('eve').owns('lamp');
}, 60_000);

const asked = () => rig.logs('Resync requested').map(({ userId }) => userId);
/** `onPause` runs whenever the command waits, and may press Ctrl-C. */
function resync(args, onPause = (_interrupt) => {}) {
  let interrupt = () => {};
  const sleep = async (milliseconds) => {
    rig.clock.advance(milliseconds);
    onPause(interrupt);
  };
  return runCommand(addResyncCommand, ['resync', '--url', runner.url, ...args], {
    clock: { now: () => rig.clock.now(), sleep },
    onInterrupt(listener) {
      interrupt = listener;
      return () => {};
    },
  });
}
const hintIn = ({ stderr }) => /--after='?([^'\n]+)/.exec(stderr)[1];

test('sends the whole fleet again, at the stated rate', async () => {
  const startedAt = rig.clock.now();
  const { exitCode, stderr } = await resync(['--all', '--rate', '0.05']);
  expect(rig.clock.now() - startedAt).toBeGreaterThanOrEqual(60 * SECOND);
  expect(exitCode).toBe(0);
  expect(stderr).toMatch(/users so far.*Resyncs queued: 4\./s);
  for (const customer of customers) expect(await customer.reports()).toHaveLength(2);
});

test.each([[['--all']], [IDS]])('%j goes on after Ctrl-C, with each user once', async (who) => {
  const args = [...who, '--rate', '0.1'];
  const stopped = await resync(args, (interrupt) => asked().length === 2 && interrupt());
  expect([stopped.exitCode, asked().length]).toEqual([1, 2]);
  expect((await resync([...args, '--after', hintIn(stopped)])).exitCode).toBe(0);
  expect(asked().sort()).toEqual(IDS);
});

test('leaves a second Ctrl-C to end the process, as a call may hang', async () => {
  const listeners = new Set();
  let left = NaN;
  const sleep = async () => {
    for (const listener of listeners) listener();
    left = listeners.size;
  };
  await runCommand(addResyncCommand, ['resync', '--url', runner.url, ...IDS, '--rate', '0.1'], {
    clock: { now: () => rig.clock.now(), sleep },
    onInterrupt(listener) {
      listeners.add(listener);
      return () => listeners.delete(listener);
    },
  });
  expect(left).toBe(0);
});

test('stops at a failure, and says how to go on in words that a shell takes', async () => {
  const breakTable = () => asked().length === 2 && failAws(rig, { action: 'GetItem' });
  const { exitCode, stderr } = await resync([...IDS, '--rate', '0.1'], breakTable);
  expect(exitCode).toBe(1);
  expect(stderr).toContain("--after='auth0|bob'");
});

test("reads a spreadsheet's column, and lists those who got nothing", async () => {
  const { stdout } = await resync([
    '--file',
    file('\uFEFF# Exported today\r\nuser_id,\r\n"ann",\r\n\r\n eve \r\nann\r\n'),
  ]);
  expect([stdout, asked().sort()]).toEqual(['eve: not linked\n', ['ann', 'eve']]);
});

test.each([
  [() => [], /either user ids/],
  [() => ['ann', '--all'], /either user ids/],
  [() => ['ann', '--after', 'bob'], /not in the list/],
  [() => ['--all', '--after', 'bob'], /bob, who has no stored grant/],
  [() => ['--all', '--after', 'eve'], /eve, who has no stored grant/],
  [() => ['--file', file('ann\ncat,EU\n')], /line 2 .* one user id/],
  [() => ['--file', file('userId\n')], /names no user/],
])('refuses bad input %#, and asks for nothing', async (args, error) => {
  expect([(await resync(args())).error, asked()]).toEqual([expect.stringMatching(error), []]);
});
