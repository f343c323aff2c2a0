import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, test } from '@jest/globals';
import { build } from 'esbuild';
import { Backend } from '../../../simulator/home/backend.ts';
import { json } from '../../../simulator/http/messages.ts';
import { Service } from '../../../simulator/http/service.ts';
import { useFiles } from '../support/command-line.ts';
import { SECRET } from './maker.ts';

export function exampleSuite(certify) {
  const file = useFiles();

  test('passes, with its lamp switched on and off again', async () => {
    const { outputFiles } = await build({
      entryPoints: ['examples/device-cloud/server.ts'],
      alias: { 'cdk-alexa-smart-home/client': resolve('client/index.ts') },
      bundle: true,
      platform: 'node',
      write: false,
    });
    // The example starts first, so it is given an address that passes its calls on to the state API.
    let stateApiUrl: string;
    const stateApi = new Backend(() => stateApiUrl);
    const proxy = await new Service(async ({ method, path, body }) => {
      const answer = await stateApi.call(method, path, body);
      return json(answer.status, answer.body);
    }).listen();
    const env = { ...process.env, STATE_API_URL: proxy.url, WEBHOOK_SECRET: SECRET, PORT: '0' };
    const example = spawn(process.execPath, [file(outputFiles[0].text)], {
      env,
      stdio: ['pipe', 'pipe', 'inherit'],
    });
    const closed = once(example, 'close');
    let output = '';
    example.stdout.on('data', (chunk) => (output += chunk));
    try {
      await once(example.stdout, 'data');
      const entry = JSON.parse(readFileSync('examples/device-cloud/devices.jsonl', 'utf8'));
      const { having, exitCode } = await certify([entry], {
        onNote: (_text, run) => (stateApiUrl = run.stateApiUrl),
        engines: true,
        args: ['--device-cloud-url', /http:\S+/.exec(output)[0]],
      });
      expect([exitCode, having('warn')]).toEqual([0, []]);
      // It answers with no state, has no camera, and is never late.
      expect(having('unknown')).toEqual(['state', 'payloads', 'late-outcomes']);
    } finally {
      example.kill();
      await Promise.all([closed, proxy.close(), stateApi.close()]);
    }
    expect(output).toMatch(/lamp-ada is on\n(lamp-ada is off\n)+$/);
  });
}
