import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, test } from '@jest/globals';
import { build } from 'esbuild';
import { useFiles } from '../support/command-line.ts';
import { freePort, SECRET } from './maker.ts';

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
    const port = await freePort();
    const env = {
      ...process.env,
      STATE_API_URL: `http://127.0.0.1:${port}`,
      WEBHOOK_SECRET: SECRET,
      PORT: '0',
    };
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
        port,
        engines: true,
        args: ['--device-cloud-url', /http:\S+/.exec(output)[0]],
      });
      expect([exitCode, having('warn')]).toEqual([0, []]);
      // It answers with no state, has no camera, and is never late.
      expect(having('unknown')).toEqual(['state', 'payloads', 'late-outcomes']);
    } finally {
      example.kill();
      await closed;
    }
    expect(output).toMatch(/lamp-ada is on\n(lamp-ada is off\n)+$/);
  });
}
