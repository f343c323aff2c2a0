import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { build } from 'esbuild';
import { Runner } from '../../simulator/runner.ts';
import { Customer } from '../support/customer.ts';
import { blocksOf, page } from '../support/markdown.ts';
import { nameOf, until } from '../support/system.ts';

const PACKAGE = 'cdk-alexa-smart-home/client';
const CLIENT = resolve('client/index.ts');
const EXAMPLE = resolve('examples/device-cloud/server.ts');
const TYPED_DEVICES = resolve('test/client/types/typed-devices.ts');

/** Each line must fail to compile. */
const MISTAKES = [
  "alexa.putDevice('u', 'd', { friendlyName: 'Lamp', displayCategories: 'LIGHT', capabilities: [] });",
  "alexa.putDevice('u', 'd', { displayCategories: ['LIGHT'], capabilities: [] });",
  "alexa.postState('u', 'd', { state: {}, cause: 'MAGIC' });",
  "alexa.postState('u', 'd', { state: {}, tiem: 1 });",
  "alexa.postOutcome(command, { error: { type: 'INVALID_AUTHORIZATION_CREDENTIAL' } });",
  "nodeWebhook({ secret: '', onCommand: () => 'done' });",
];
const TYPES = `
import type { APIGatewayProxyHandler, APIGatewayProxyHandlerV2, LambdaFunctionURLHandler } from 'aws-lambda';
import { type Command, nodeWebhook } from '${PACKAGE}';
import { alexa } from './alexa.ts';
import { handler } from './lambda.ts';
declare const command: Command;
export const handlers: [APIGatewayProxyHandler, APIGatewayProxyHandlerV2, LambdaFunctionURLHandler] = [handler, handler, handler];
await alexa.putDevice('u', 'd', await alexa.getDevice('u', 'd'));
${MISTAKES.map((line) => `// @ts-expect-error\n${line}`).join('\n')}`;

export function publishedSuite(rig) {
  let folder = '';
  const write = (name, text) => writeFileSync(join(folder, name), text);
  const node = (args, env) =>
    promisify(execFile)(process.execPath, args, { env: { ...process.env, ...env } });
  const bundle = (entry, name) =>
    build({
      entryPoints: [entry],
      outfile: join(folder, 'out', name),
      alias: { [PACKAGE]: CLIENT },
      bundle: true,
      format: 'esm',
      platform: 'node',
      metafile: true,
    });

  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), 'client-docs-'));
    mkdirSync(join(folder, 'out'));
    symlinkSync(resolve('node_modules'), join(folder, 'node_modules'), 'junction');
    write('package.json', '{"type": "module"}');
    for (const code of blocksOf(page('client'), 'ts')) write(/^\/\/ (\S+)/.exec(code)[1], code);
  });
  afterAll(() => rmSync(folder, { recursive: true, force: true }));

  test('the client needs neither CDK, the simulator nor the AWS SDK', async () => {
    const { metafile } = await bundle(CLIENT, 'client.js');
    const origins = Object.keys(metafile.inputs).map(
      (file) => file.replace('node_modules/', '').split('/')[0],
    );
    expect([...new Set(origins)].sort()).toEqual([
      'aws4fetch',
      'client',
      'protocol',
      'standardwebhooks',
      'zod',
    ]);
  });

  test('the code of the docs and the example compiles, and mistakes do not', async () => {
    write('types.ts', TYPES);
    write('express.d.ts', "declare module 'express';");
    const config = { extends: resolve('tsconfig.json'), compilerOptions: { paths: { [PACKAGE]: [CLIENT] } } };
    write('tsconfig.json', JSON.stringify({ ...config, include: ['*.ts', EXAMPLE, TYPED_DEVICES] }));
    const { stdout, code } = await node(['node_modules/typescript/bin/tsc', '-p', folder]).catch(
      (error) => error,
    );
    expect({ stdout, code }).toEqual({ stdout: '', code: undefined });
  }, 90_000);

  test("the docs' calls print what the docs say", async () => {
    write('calls.js', "import './errors.ts'; import './batch.ts';");
    await bundle(join(folder, 'calls.js'), 'calls.js');
    const { stdout } = await node([join(folder, 'out/calls.js')], {
      STATE_API_URL: rig.system.api.url,
      FORCE_COLOR: '0',
    });
    const promised = Array.from(page('client').matchAll(/console\.log\(.*\/\/ (.*)/g), ([, line]) => line);
    expect(stdout.trim().split('\n')).toEqual(promised);
  });

  test("the docs' EventBridge target keeps the newest change, and logs one for an unknown device", async () => {
    const user = await (await rig.customer()).owns('lamp');
    write('alexa.ts', blocksOf(page('client'), 'ts')[0].split('await')[0]);
    write(
      'rule.js',
      `import { handler } from './changes.ts';
      for (const detail of JSON.parse(process.argv[2])) await handler({ detail });`,
    );
    await bundle(join(folder, 'rule.js'), 'rule.js');
    const details = [
      ['lamp', true, 1],
      ['gone', true, 1],
      ['lamp', false, 2],
    ].map(([deviceId, on, age]) => ({
      userId: user.userId,
      deviceId,
      on,
      at: new Date(rig.clock.now() - age),
    }));
    const { stderr } = await node([join(folder, 'out/rule.js'), JSON.stringify(details)], {
      STATE_API_URL: rig.system.api.url,
    });
    expect(stderr).toContain('gone');
    expect((await user.stored('lamp')).powerState).toBe('ON');
  });

  test('the example gives a customer of the local runner a lamp, switches it and reports it', async () => {
    await bundle(EXAMPLE, 'server.js');
    const runner = new Runner();
    const system = await runner.start(0, { webhookSecret: rig.cloud.secret });
    const env = { ...process.env, STATE_API_URL: runner.url, WEBHOOK_SECRET: rig.cloud.secret, PORT: '0' };
    const example = spawn(process.execPath, [join(folder, 'out/server.js')], {
      env,
      stdio: ['pipe', 'pipe', 'inherit'],
    });
    const exited = once(example, 'exit');
    let output = '';
    example.stdout.on('data', (chunk) => {
      output += chunk;
    });
    try {
      const [url] = await until(() => /http:\S+/.exec(output));
      system.lambdas.redeploy({ DEVICE_CLOUD: { kind: 'webhook', url, secretId: 'webhook' } });
      const link = await fetch(`${runner.url}/simulator/links`, {
        method: 'POST',
        body: '{"userId": "ada"}',
      });
      expect(link.status).toBe(201);
      const ada = new Customer({ system }, 'ada', system.alexa.accounts.find(Boolean));
      const alexaSees = (powerState) => until(() => ada.alexaSees('lamp-ada')?.powerState === powerState);
      await alexaSees('OFF');
      expect(nameOf(await ada.say('lamp-ada', 'PowerController.TurnOn'))).toBe('Response');
      await until(() => output.includes('lamp-ada is on'));
      await alexaSees('ON');
      example.stdin.write('\n');
      await alexaSees('OFF');
    } finally {
      example.kill();
      await Promise.all([exited, runner.stop()]);
    }
  });
}
