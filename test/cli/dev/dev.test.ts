import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, afterEach, beforeAll, describe, expect, jest, test } from '@jest/globals';
import { systemOptions } from '../../../cli/dev/system-options.ts';
import { run } from '../../../cli/program.ts';
import { acceptGrant, toEndpoint } from '../../../simulator/amazon/directives.ts';
import { formOf, json, jsonOf } from '../../../simulator/http/messages.ts';
import { Service } from '../../../simulator/http/service.ts';
import { Runner } from '../../../simulator/runner.ts';
import { compiled } from '../../support/bundles.ts';
import { TestCloud } from '../../support/device-cloud.ts';
import { changedIn, LAMP, nameOf, until } from '../../support/system.ts';

const scratch = mkdtempSync(join(tmpdir(), 'runner-'));
const toClose = [];
afterEach(() => Promise.all(toClose.splice(0).map((close) => close())));
afterAll(() => rmSync(scratch, { recursive: true }));

async function call(url, method, path, body = undefined) {
  const answer = await fetch(url + path, { method, body: JSON.stringify(body) });
  return { status: answer.status, body: await answer.json().catch(() => undefined) };
}

async function serve(handler) {
  const service = await new Service(handler).listen();
  toClose.push(() => service.close());
  return service.url;
}

async function startRunner(flags, env = {}) {
  const runner = new Runner();
  const system = await runner.start(0, systemOptions(flags, env));
  toClose.push(() => runner.stop());
  return { runner, system, call: (...args) => call(runner.url, ...args) };
}

describe('alexa-smart-home dev', () => {
  let child: ReturnType<typeof spawn>;
  let output = '';
  let url = '';
  beforeAll(async () => {
    const flags = ['--port', '0', '--data-dir', join(scratch, 'demo')];
    child = spawn(process.execPath, [await compiled('bin/cli.ts'), 'dev', ...flags]);
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
    await until(() => output.includes('Ctrl-C'));
    url = /Ready at (\S+)\./.exec(output)[1];
  });
  afterAll(() => child.kill('SIGKILL'));

  test('plays the story, with no warning and no token', () => {
    expect(output).toMatch(
      /AcceptGrant\.Response[\s\S]*17 devices[\s\S]*Response: ON[\s\S]*: 202[\s\S]*ChangeReport: OFF/,
    );
    expect(output).not.toMatch(/WARN|ERROR|Warning|Atz[ar]/);
  });

  test('prints curl lines that work', async () => {
    const answers = [];
    for (const [, path, body] of output.matchAll(/curl http:\/\/[^/]+(\S+)(?: -d '(.*)')?/g)) {
      answers.push((await call(url, body ? 'POST' : 'GET', path, body && JSON.parse(body))).body);
    }
    expect(answers).toMatchObject([
      { changed: ['brightness'] },
      { event: { header: { name: 'Response' } } },
      { linked: true },
    ]);
  });

  test('has a virtual home whose devices behave', async () => {
    const say = async (endpointId, namespace, name, payload) =>
      (await call(url, 'POST', '/alexa', toEndpoint('sim:demo', { endpointId, namespace, name, payload })))
        .body;
    const wrongPin = { authorization: { type: 'FOUR_DIGIT_PIN', value: '0000' } };
    expect(
      nameOf(await say('alarm-1', 'Alexa.SecurityPanelController', 'Arm', { armState: 'ARMED_STAY' })),
    ).toBe('Arm.Response');
    expect(
      (await say('alarm-1', 'Alexa.SecurityPanelController', 'Disarm', wrongPin)).event.payload.type,
    ).toBe('UNAUTHORIZED');
    await call(url, 'POST', '/v1/users/demo/devices/plug-1/state', {
      state: { connectivity: 'UNREACHABLE' },
    });
    expect((await say('plug-1', 'Alexa.PowerController', 'TurnOn')).event.payload.type).toBe(
      'ENDPOINT_UNREACHABLE',
    );
  });

  test.each([
    [{}, 200],
    [{ host: 'evil.example' }, 403],
    [{ origin: 'https://evil.example' }, 403],
    [{ origin: 'http://127.0.0.1:1' }, 403],
    [{ origin: 'null' }, 403],
  ])('answers /healthz with headers %j by %i', async (headers, status) => {
    const [answer] = await once(request(`${url}/healthz`, { headers, agent: false }).end(), 'response');
    expect(answer.resume().statusCode).toBe(status);
  });

  test('says in one line that its port or its folder is in use', async () => {
    const cli = await compiled('bin/cli.ts');
    const second = (...flags) =>
      promisify(execFile)(process.execPath, [cli, 'dev', ...flags]).catch((error) => error);
    const [port, folder] = await Promise.all([
      second('--port', new URL(url).port),
      second('--port', '0', '--data-dir', join(scratch, 'demo')),
    ]);
    expect(port).toMatchObject({
      code: 2,
      stdout: '',
      stderr: expect.stringMatching(/^error: port \d+ is in use.*\n$/),
    });
    expect(folder).toMatchObject({
      code: 2,
      stdout: '',
      stderr: expect.stringMatching(/^error: --data-dir: .*in use.*\n$/),
    });
  });

  test('stops on Ctrl-C', async () => {
    child.kill('SIGINT');
    expect(await once(child, 'exit')).toEqual([0, null]);
    await expect(fetch(`${url}/healthz`)).rejects.toThrow();
  });
});

describe('a wrong flag', () => {
  writeFileSync(join(scratch, 'a-file'), '');
  test.each([
    [['--prot', '1'], /unknown option '--prot'.*--port/],
    [['--port', 'eighty'], /--port.*0 to 65535/],
    [['--device-cloud-url', 'localhost:3000'], /--device-cloud-url.*http:\/\//],
    [['--webhook-secret', 'not base64!'], /^error: --webhook-secret must be whsec_ followed by base64$/],
    [['--issuer', 'https://login.example'], /--issuer needs --client-id/],
    [['--issuer', 'https://login.example/.well-known/jwks.json', '--client-id', 'a'], /issuer must be/],
    [
      ['--issuer', 'https://a.example', '--introspection-url', 'https://b.example'],
      /--issuer needs --client-id/,
    ],
    [['--userinfo-url', 'https://a.example', '--client-id', 'a'], /names no client/],
    [['--login-with-amazon'], /--login-with-amazon needs --client-id/],
    [['--user-claim', 'email'], /--user-claim needs/],
    [['--port', '0', '--data-dir', join(scratch, 'a-file')], /--data-dir: .*a-file/],
  ])('%j gets one line and exit code 2', async (flags, line) => {
    const printed = [];
    const spies = [jest.spyOn(console, 'error'), jest.spyOn(process.stderr, 'write')];
    for (const spy of spies) spy.mockImplementation((text) => printed.push(text.trim()));
    await run(['node', 'cli', 'dev', ...flags]);
    for (const spy of spies) spy.mockRestore();
    const { exitCode } = process;
    process.exitCode = 0;
    expect([exitCode, printed.join('\n').split('\n')]).toEqual([2, [expect.stringMatching(line)]]);
  });
});

test.each([
  ['userinfoUrl', { userClaim: 'uid' }, { uid: 7 }],
  ['loginWithAmazon', { clientId: ['alexa'] }, { aud: 'alexa', user_id: '7' }],
])('%s names the user of a link', async (flag, flags, claims) => {
  const url = await serve(() => json(200, claims));
  const { call } = await startRunner({ ...flags, [flag]: flag === 'userinfoUrl' ? [url] : url });
  await call('POST', '/simulator/links', { token: 'Atza|of-the-maker' });
  expect((await call('GET', '/v1/users/7')).body).toMatchObject({ linked: true });
});

test('takes several login servers, and records at which one each link was made', async () => {
  const owning = (token) =>
    serve((request) => json(200, { active: formOf(request).token === token, sub: '7', client_id: token }));
  const urls = [await owning('old'), await owning('new')];
  const { call } = await startRunner({ issuer: [urls[0]], introspectionUrl: urls, clientId: ['old', 'new'] });
  for (const token of ['old', 'new']) await call('POST', '/simulator/links', { token });
  expect((await call('GET', '/v1/users/7')).body.grants.map(({ login }) => login)).toEqual([
    { server: `introspection ${urls[0]}`, client: 'old' },
    { server: `introspection ${urls[1]}`, client: 'new' },
  ]);
});

test("every part can be the maker's own", async () => {
  const seen = { introspections: [], exchanges: [], events: [] };
  const cloud = new TestCloud();
  await cloud.service.listen();
  toClose.push(() => cloud.service.close());
  const recording = (list, reply) => serve((request) => list.push(request) && reply);
  const { call } = await startRunner(
    {
      deviceCloudUrl: cloud.service.url,
      webhookSecret: cloud.secret,
      userClaim: 'email',
      introspectionUrl: [
        await recording(seen.introspections, json(200, { active: true, sub: '1', email: 'a@example.com' })),
      ],
      lwaUrl: await recording(
        seen.exchanges,
        json(200, { access_token: 'access', refresh_token: 'refresh', expires_in: 3600 }),
      ),
      gatewayUrl: `${await recording(seen.events, { status: 202 })}/{region}/events`,
    },
    { INTROSPECTION_CLIENT_ID: 'us', INTROSPECTION_CLIENT_SECRET: 'secret' },
  );

  await call('PUT', '/v1/users/a%40example.com/devices/hub%2F2', LAMP);
  expect(nameOf((await call('POST', '/alexa?region=EU', acceptGrant('opaque', 'any-code'))).body)).toBe(
    'AcceptGrant.Response',
  );
  await call(
    'POST',
    '/alexa?region=EU',
    toEndpoint('opaque', { endpointId: '=b64=aHViLzI', namespace: 'Alexa.PowerController', name: 'TurnOn' }),
  );
  const event = await until(() => seen.events[0]);
  expect([event.path, changedIn(jsonOf(event))]).toEqual(['/EU/events', { powerState: 'ON' }]);
  expect(cloud.commands).toMatchObject([{ userId: 'a@example.com', deviceId: 'hub/2' }]);
  expect(seen.introspections[0].headers.authorization).toBe(`Basic ${btoa('us:secret')}`);
  expect(formOf(seen.exchanges[0]).code).toBe('any-code');
  expect((await call('POST', '/alexa?region=Mars', {})).status).toBe(400);
});

test('bad JSON to a route of the runner gets its position', async () => {
  const { runner } = await startRunner({});
  const answer = await fetch(`${runner.url}/simulator/links`, { method: 'POST', body: '{"userId": ada}' });
  expect(await answer.json()).toMatchObject({ detail: 'The body is not valid JSON (line 1, column 12).' });
});

describe('--data-dir', () => {
  test('says where a file of it is not JSON', async () => {
    const dataDir = mkdtempSync(join(scratch, 'edited-'));
    writeFileSync(join(dataDir, 'amazon.json'), '{\n"v": one}');
    await expect(new Runner().start(0, { dataDir })).rejects.toThrow('not valid JSON (line 2, column 6)');
  });

  test('keeps devices, links and waiting reports across a restart', async () => {
    const dataDir = join(scratch, 'restart');
    const first = await startRunner({ dataDir });
    await first.call('PUT', '/v1/users/a/devices/lamp', LAMP);
    expect((await first.call('POST', '/simulator/links', { userId: 'a', region: 'EU' })).body).toMatchObject({
      region: 'EU',
      devices: 1,
    });
    first.system.gateway.service.interceptor = () => ({ status: 503 });
    await first.call('POST', '/v1/users/a/devices/lamp/state', { state: { brightness: 9 } });
    await toClose.pop()();

    const runner = new Runner();
    const events = [];
    const system = await runner.start(0, { dataDir }, async ({ gateway }) =>
      gateway.onEvent((_account, event) => events.push(event)),
    );
    toClose.push(() => runner.stop());
    expect(changedIn(await until(() => events[0]))).toEqual({ brightness: 9 });
    expect((await system.backend.call('GET', '/v1/users/a')).body).toMatchObject({ linked: true });
  });

  test('refuses tables whose key has gone, and makes no new one', async () => {
    const dataDir = join(scratch, 'keyless');
    cpSync(join(scratch, 'restart', 'tables'), join(dataDir, 'tables'), { recursive: true });
    await expect(new Runner().start(0, { dataDir })).rejects.toThrow(/key-ring.json is missing/);
  });
});
