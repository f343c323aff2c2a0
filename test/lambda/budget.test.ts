import { execFile } from 'node:child_process';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { acceptGrant, toEndpoint } from '../../simulator/amazon/directives.ts';
import { bundleOf } from '../support/bundles.ts';
import { DOORBELL } from '../support/devices.ts';
import { nameOf, useSystem } from '../support/system.ts';

// What speed and cost depend on, where no clock is needed to see it. docs/performance.md rests on these numbers.

const rig = useSystem({ engines: true });

describe('what a cold start loads', () => {
  /** The files that a new process has loaded once it has answered `event`, if there is one. */
  async function start(lambda, event = null) {
    const script = `
      const [{ handler }, event] = [require(process.argv[1]), JSON.parse(process.argv[2])];
      Promise.resolve(event && handler(event)).then((answer) =>
        console.log(JSON.stringify({ answer, files: Object.keys(require.cache) })));`;
    const { stdout } = await promisify(execFile)(
      process.execPath,
      ['--eval', script, await bundleOf(lambda), JSON.stringify(event)],
      { env: rig.system.lambdas.hostFor(lambda).env },
    );
    return JSON.parse(stdout.trim().split('\n').at(-1));
  }

  test('has undici for AcceptGrant, and not for a command', async () => {
    const { login, lwa } = rig.system;
    const { userId, account } = await (await rig.customer()).owns('lamp');
    const token = login.signIn(userId);
    const turnOn = toEndpoint(token, {
      endpointId: 'lamp',
      namespace: 'Alexa.PowerController',
      name: 'TurnOn',
    });
    const outcomeOf = async (event) => {
      const { answer, files } = await start('directive', event);
      return [
        nameOf(answer),
        files.length,
        files.some((file) => readFileSync(file, 'utf8').includes('UndiciError')),
      ];
    };
    expect(await outcomeOf(turnOn)).toEqual(['Response', 1, false]);
    expect(await outcomeOf(acceptGrant(token, lwa.issueCode(account)))).toEqual([
      'AcceptGrant.Response',
      2,
      true,
    ]);
  });

  test.each([
    ['directive', "AWS IoT's client", 'IoT Data Plane'],
    ['ingest', "AWS IoT's client", 'IoT Data Plane'],
    ['directive', 'the code that adds a device', 'Remove one first'],
  ])('in the %s Lambda leaves %s to a file that loads on demand', async (lambda, _title, text) => {
    const folder = dirname(await bundleOf(lambda));
    const files = readdirSync(folder).filter((file) =>
      readFileSync(join(folder, file), 'utf8').includes(text),
    );
    expect(files).not.toEqual([]);
    expect(files).not.toContain('index.js');
  });

  test.each([
    ['directive', 520],
    ['forwarder', 60],
    ['ingest', 500],
    ['reporter', 1050],
  ])('in the %s Lambda is one file of under %i kB', async (lambda, kilobytes) => {
    const { files } = await start(lambda);
    expect(files.map((file) => basename(file))).toEqual(['index.js']);
    expect(readFileSync(files[0], 'utf8')).not.toMatch(/link monitor|rotation-grace/);
    const size = statSync(files[0]).size / 1000;
    expect(size).toBeLessThan(kilobytes);
    // Far below it, the budget is stale.
    expect(size).toBeGreaterThan(0.8 * kilobytes);
  });
});

describe('the AWS calls of a warm operation', () => {
  let customer: Awaited<ReturnType<typeof rig.customer>>;
  beforeAll(async () => {
    customer = await (await rig.settledCustomer()).owns('lamp');
    await customer.owns('bell', DOORBELL);
    await customer.say('lamp', 'BrightnessController.SetBrightness', { brightness: 0 });
    await rig.drain();
  });

  const READ_BOTH = { 'GetItem devices': 1, 'GetItem grants': 1 };
  const CHANGE = { ...READ_BOTH, 'UpdateItem devices': 1, SendMessage: 1 };
  const REPORT = { ...READ_BOTH, 'UpdateItem devices': 1 };

  async function callsOf(operation) {
    rig.awsCalls.length = 0;
    await operation();
    const counts = {};
    for (const { service, action, resource } of rig.awsCalls) {
      const name = service === 'dynamodb' ? `${action} ${resource}` : action;
      counts[name] = (counts[name] ?? 0) + 1;
    }
    return counts;
  }

  test.each([
    ['ReportState', () => customer.reportState('lamp'), { 'GetItem devices': 1 }, {}],
    ['Discover', () => customer.discover(), { 'Query devices': 1 }, {}],
    ['TurnOn', () => customer.say('lamp', 'PowerController.TurnOn'), CHANGE, REPORT],
    ['a posted change', () => customer.post('lamp', { brightness: 3 }), CHANGE, REPORT],
    ['a post that changes nothing', () => customer.post('lamp', { brightness: 3 }), REPORT, {}],
    [
      'a new device',
      () => customer.put('another'),
      { ...CHANGE, 'GetItem devices': 2, 'UpdateItem devices': 2 },
      REPORT,
    ],
    [
      'a doorbell press',
      () => rig.api('POST', customer.path('bell', '/events'), { id: 1, name: 'DoorbellPress' }),
      CHANGE,
      { ...REPORT, 'GetItem devices': 2 },
    ],
  ])('%s', async (_title, operation, onRequest, inReporter) => {
    expect([await callsOf(operation), await callsOf(() => rig.drain())]).toEqual([onRequest, inReporter]);
  });

  test('a report that needs a refresh', async () => {
    rig.clock.advance(3_600_000);
    await customer.post('lamp', { brightness: 4 });
    expect(await callsOf(() => rig.drain())).toEqual({
      ...REPORT,
      SendMessage: 1,
      'GetItem grants': 4,
      'UpdateItem grants': 2,
      GetSecretValue: 2,
    });
  });
});
