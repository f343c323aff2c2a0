import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { timeSkipped } from './clock.ts';

const RUNTIME = `
  const [realNow, offset] = [Date.now, Number(process.argv[2])];
  Date.now = () => realNow() + offset;
  const { handler } = require(process.argv[1]);
  process.on('message', async (event) => process.send(await handler(event)));
  process.send('ready');`;

/** A deployed bundle in a process of its own, invoked as Lambda's runtime would. Its clock starts at the test's time. */
export async function startLambda(bundle, env) {
  const child = spawn(process.execPath, ['--eval', RUNTIME, bundle, String(timeSkipped())], {
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'inherit', 'ipc'],
  });
  const output = [];
  child.stdout.on('data', (chunk) => output.push(chunk));
  await once(child, 'message');
  return {
    invoke: (event) => child.send(event) && once(child, 'message').then(([answer]) => answer),
    lines: () => Buffer.concat(output).toString().split('\n').filter(Boolean),
    kill: () => child.kill('SIGKILL'),
  };
}
