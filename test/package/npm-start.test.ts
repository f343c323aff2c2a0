import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, test } from '@jest/globals';
import { CHECKOUT } from './support/projects.ts';

// test/cli/dev tests the same command, compiled. This one runs it from the source, as the README does.
test('npm start plays the story and serves the console, with no warning', async () => {
  const child = spawn('npm', ['start', '--', '--port', '0'], { cwd: CHECKOUT, detached: true });
  const closed = once(child, 'close');
  const tooLate = once(AbortSignal.timeout(120_000), 'abort');
  let output = '';
  const ready = new Promise((resolve) => {
    for (const stream of [child.stdout, child.stderr])
      stream.on('data', (chunk) => {
        output += chunk;
        if (output.includes('Ctrl-C')) resolve(undefined);
      });
  });
  try {
    await Promise.race([ready, closed, tooLate]);
    expect(output).toMatch(/AcceptGrant\.Response[\s\S]*ChangeReport: OFF/);
    expect(output).not.toMatch(/WARN|ERROR|Warning|Atz[ar]/);
    const page = await fetch(/Ready at (\S+)\./.exec(output)[1]);
    expect([page.status, await page.text()]).toEqual([200, expect.stringContaining('<script')]);
  } finally {
    // As Ctrl-C does, it goes to npm and to all that npm started.
    if (child.exitCode === null) process.kill(-child.pid, 'SIGINT');
    await closed;
  }
});
