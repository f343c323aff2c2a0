import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from '@jest/globals';
import { deviceCloudOptions } from '../../../cli/dev/device-cloud.ts';
import { toEndpoint } from '../../../simulator/amazon/directives.ts';
import { startLocalSkill } from '../../../testing/index.ts';
import { compiled } from '../../support/bundles.ts';
import { errorOf, LAMP, nameOf, until } from '../../support/system.ts';

const scratch = mkdtempSync(join(tmpdir(), 'handler-'));
afterAll(() => rmSync(scratch, { recursive: true }));

function file(name, text) {
  writeFileSync(join(scratch, name), text);
  return join(scratch, name);
}

test('dev calls the handler of a file, and prints what it throws', async () => {
  const handler = file(
    'my handler #1.cjs',
    `module.exports = Object.freeze({ async handler({ type, name }) {
      if (type === 'discover') return { devices: [{ deviceId: 'lamp', ...${JSON.stringify(LAMP)} }] };
      if (name === 'TurnOff') throw new Error('The relay is stuck');
    } });`,
  );
  const flags = ['--port', '0', '--device-cloud', 'lambda', '--handler', handler, '--pull-discovery'];
  const child = spawn(process.execPath, [await compiled('bin/cli.ts'), 'dev', ...flags]);
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  try {
    await until(() => output.includes('Ctrl-C'));
    const say = async (name) => {
      const directive = toEndpoint('sim:ada', {
        endpointId: 'lamp',
        namespace: 'Alexa.PowerController',
        name,
      });
      const url = `${/Ready at (\S+)\./.exec(output)[1]}/alexa`;
      return (await fetch(url, { method: 'POST', body: JSON.stringify(directive) })).json();
    };
    expect(nameOf(await say('TurnOn'))).toBe('Response');
    expect(errorOf(await say('TurnOff'))).toBe('INTERNAL_ERROR');
    await until(() => output.includes('The relay is stuck'));
  } finally {
    child.kill('SIGKILL');
    await once(child, 'exit');
  }
});

test.each([
  [{ deviceCloud: 'lambda' }, 'needs --handler'],
  [{ handler: 'index.mjs' }, '--handler needs --device-cloud lambda'],
  [{ deviceCloud: 'lambda', handler: join(scratch, 'none.mjs') }, 'there is no file'],
  [{ deviceCloud: 'lambda', handler: file('broken.mjs', 'export {') }, 'cannot be loaded'],
  [
    { deviceCloud: 'lambda', handler: file('other.mjs', 'export const main = 1;') },
    'a function named handler',
  ],
])('wrong flags for a Lambda are refused: %#', async (flags, reason) => {
  await expect(deviceCloudOptions(flags)).rejects.toThrow(reason);
});

test('startLocalSkill takes the handler itself', async () => {
  const handler = async () => ({ error: { type: 'ENDPOINT_BUSY' } });
  const skill = await startLocalSkill({ deviceCloud: { kind: 'lambda', handler } });
  try {
    await skill.client.putDevice('ada', 'lamp', LAMP);
    const alexa = await skill.alexa.link('ada');
    expect(errorOf(await alexa.send('lamp', 'PowerController.TurnOn'))).toBe('ENDPOINT_BUSY');
  } finally {
    await skill.stop();
  }
});
