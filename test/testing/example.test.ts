import { execFile } from 'node:child_process';
import { copyFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from '@jest/globals';
import { compiled } from '../support/bundles.ts';

test('the example with a shadow runs to its end', async () => {
  const script = await compiled('examples/shadows/run.ts', {
    'cdk-alexa-smart-home/testing': './testing/index.ts',
  });
  copyFileSync('examples/shadows/shadow.json', join(dirname(script), 'shadow.json'));

  const { stdout, stderr } = await promisify(execFile)(process.execPath, [script]);

  const details = [...stdout.matchAll(/(obeys|believes) (.+)/g)].map(([, verb, json]) => ({
    [verb]: JSON.parse(json),
  }));
  expect([details, stderr]).toMatchObject([
    [
      { obeys: { relay: { on: true } } },
      { believes: { powerState: 'ON', brightness: 100 } },
      { obeys: { level: 102 } },
      { believes: { powerState: 'ON', brightness: 40 } },
      { believes: { powerState: 'OFF', brightness: 40 } },
    ],
    '',
  ]);
});
