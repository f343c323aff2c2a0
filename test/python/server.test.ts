import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { Webhook } from 'standardwebhooks';
import { systemClock } from '../../lambda/platform/clock.ts';
import { errorOf, nameOf, until, useSystem } from '../support/system.ts';

// The example reads the real time.
const rig = useSystem({
  engines: true,
  clock: systemClock,
  settings: { API_AUTH: { kind: 'apiKey', secretId: 'api-key' } },
  secrets: { 'api-key': 'the-api-key' },
});
let python: ChildProcess;
let printed = '';
let url = '';

beforeAll(async () => {
  const env = {
    PATH: process.env.PATH,
    STATE_API_URL: rig.system.api.url,
    API_KEY: 'the-api-key',
    WEBHOOK_SECRET: rig.cloud.secret,
    PORT: '0',
  };
  python = spawn('python3', ['examples/device-cloud/server.py'], { env });
  for (const stream of [python.stdout, python.stderr]) stream.on('data', (text) => (printed += text));
  await once(python, 'spawn');
  await until(() => printed.includes('http:') || python.exitCode !== null);
  expect(printed).toMatch(/^The webhook is at /);
  [url] = /http:\S+/.exec(printed);
  rig.system.lambdas.redeploy({ DEVICE_CLOUD: { kind: 'webhook', url, secretId: 'webhook' } });
});
afterAll(() => python?.kill());

test('a customer who links gets a lamp, and switches it', async () => {
  const customer = await rig.customer({ userId: 'auth0|zoë/1' });
  const lamp = 'lamp-auth0|zoë/1';
  await rig.drain();
  await customer.reportState(lamp);
  expect(customer.alexaSees(lamp)).toMatchObject({ powerState: 'OFF' });
  expect(nameOf(await customer.say(lamp, 'PowerController.TurnOn'))).toBe('Response');
  expect(customer.alexaSees(lamp)).toMatchObject({ powerState: 'ON' });
  await until(() => printed.includes(`${lamp} is ON`));
});

test('its error reaches Alexa', async () => {
  const customer = await rig.customer();
  const device = { friendlyName: 'Other', displayCategories: ['LIGHT'], capabilities: ['PowerController'] };
  await rig.api('PUT', customer.path('other'), device, { 'x-api-key': 'the-api-key' });
  expect(errorOf(await customer.say('other', 'PowerController.TurnOn'))).toBe('ENDPOINT_UNREACHABLE');
  expect(rig.calls('webhook').at(-1).status).toBe(200);
});

const BODY = '{"type": "of-a-later-release"}';
function signed({ age = 0, secret = rig.cloud.secret, body = BODY } = {}) {
  const time = new Date(Date.now() - age * 1000);
  return {
    'webhook-id': 'id',
    'webhook-timestamp': String(Math.floor(time / 1000)),
    'webhook-signature': `v1,AAAA ${new Webhook(secret).sign('id', time, body)}`,
  };
}

test.each([
  ['a good signature beside another', 204, () => signed()],
  ['no signature', 401, () => ({})],
  ['another secret', 401, () => signed({ secret: 'whsec_b3RoZXI=' })],
  ['another body', 401, () => signed({ body: '{}' })],
  ['another id', 401, () => ({ ...signed(), 'webhook-id': 'other' })],
  ['an old time', 401, () => signed({ age: 400 })],
  ['a time to come', 401, () => signed({ age: -400 })],
  ['a time that is no number', 401, () => ({ ...signed(), 'webhook-timestamp': 'nan' })],
])('a request with %s gets %i', async (_, status, headers) => {
  expect((await fetch(url, { method: 'POST', headers: headers(), body: BODY })).status).toBe(status);
});
