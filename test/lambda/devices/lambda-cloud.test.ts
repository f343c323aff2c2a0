import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { beforeEach, describe, expect, jest, test } from '@jest/globals';
import { lambdaDeviceCloud } from '../../../client/index.ts';
import { toEndpoint } from '../../../simulator/amazon/directives.ts';
import { awsCallOf } from '../../../simulator/aws/local-aws.ts';
import { bundleOf } from '../../support/bundles.ts';
import { changedIn, errorOf, LAMP, nameOf, until, useSystem, valuesOf } from '../../support/system.ts';

let handler = (_message): unknown => undefined;
const messages = [];
const rig = useSystem({
  handler: async (message) => {
    messages.push(message);
    return handler(message);
  },
});
beforeEach(() => {
  handler = () => undefined;
  messages.length = 0;
});

const ofType = (wanted) => messages.filter(({ type }) => type === wanted);
const owner = async () => (await rig.customer()).owns('lamp');
const turnOn = (user) => user.say('lamp', 'PowerController.TurnOn');
const fail = () => Promise.reject(new Error('The database is down'));

describe("a command to the maker's Lambda", () => {
  test.each([
    ['nothing', () => undefined, undefined],
    ['state', () => ({ state: { brightness: 3 } }), undefined],
    ['an error', () => ({ error: { type: 'ENDPOINT_BUSY' } }), 'ENDPOINT_BUSY'],
    ['a throw', fail, 'INTERNAL_ERROR'],
    ['false', () => false, 'INTERNAL_ERROR'],
    ['an HTTP response', () => ({ statusCode: 500, body: '' }), 'INTERNAL_ERROR'],
    ['too much', () => ({ padding: 'x'.repeat(300_000) }), 'INTERNAL_ERROR'],
  ])('is invoked once, and ends with %s', async (_title, answer, type) => {
    const user = await owner();
    handler = answer;
    expect(errorOf(await turnOn(user))).toBe(type);
    expect((await user.stored('lamp')).powerState).toBe(type ? 'OFF' : 'ON');
    expect(ofType('command')).toMatchObject([{ userId: user.userId, desired: { powerState: 'ON' } }]);
  });

  test.each(['hang up', { status: 500 }, { status: 429 }])('is not invoked again after %j', async (reply) => {
    const user = await owner();
    rig.system.aws.service.interceptor = (request, proceed) =>
      awsCallOf(request).service === 'lambda' ? proceed().then(() => reply) : proceed();
    expect(errorOf(await turnOn(user))).toBe('INTERNAL_ERROR');
    expect(ofType('command')).toHaveLength(1);
  });

  test('leaves the device unreachable if the function is too slow', async () => {
    const user = await owner();
    const waiting = [];
    handler = () => new Promise((resolve) => waiting.push(resolve));
    const answer = turnOn(user);
    await until(() => ofType('command')[0]);
    rig.clock.advance(6000);
    expect(errorOf(await answer)).toBe('ENDPOINT_UNREACHABLE');
    for (const finish of waiting) finish();
  });

  test('loads code that a cold start does not', async () => {
    const { userId } = await owner();
    const event = toEndpoint(rig.system.login.signIn(userId), {
      endpointId: 'lamp',
      namespace: 'Alexa.PowerController',
      name: 'TurnOn',
    });
    const script = `
      const { handler } = require(process.argv[1]);
      const atStart = Object.keys(require.cache);
      handler(JSON.parse(process.argv[2])).then((answer) =>
        console.log(JSON.stringify({ answer, loaded: [atStart, Object.keys(require.cache)] })));`;
    const { stdout } = await promisify(execFile)(
      process.execPath,
      ['--eval', script, await bundleOf('directive'), JSON.stringify(event)],
      { env: rig.system.lambdas.hostFor('directive').env },
    );
    const { answer, loaded } = JSON.parse(stdout.trim().split('\n').at(-1));
    const invokes = (files) => files.some((file) => readFileSync(file, 'utf8').includes('/invocations'));
    expect([nameOf(answer), ...loaded.map(invokes)]).toEqual(['Response', false, true]);
  });
});

describe("the client's handlers, in the maker's Lambda", () => {
  test.each([
    [
      'accepted',
      (user, { id }) => rig.api('POST', user.path('lamp', `/commands/${id}`), { state: { brightness: 3 } }),
    ],
    [{ completeOn: 'state' }, (user) => user.post('lamp', { powerState: 'ON', brightness: 3 })],
  ])('say "later" with %j', async (later, finish) => {
    const user = await owner();
    handler = lambdaDeviceCloud({ onCommand: (command) => finish(user, command).then(() => later) });
    expect(valuesOf((await turnOn(user)).context.properties)).toMatchObject({
      powerState: 'ON',
      brightness: 3,
    });
    expect((await user.reports()).map(changedIn).flatMap(Object.keys).sort()).toEqual([
      'brightness',
      'powerState',
    ]);
  });

  test.each([fail, () => false])('fail the invocation on an error or a wrong answer', async (onCommand) => {
    const user = await owner();
    const onError = jest.fn();
    handler = lambdaDeviceCloud({ onCommand, onError });
    expect(errorOf(await turnOn(user))).toBe('INTERNAL_ERROR');
    expect(onError).toHaveBeenCalledTimes(1);
  });

  test('get a notice again after a throw', async () => {
    const onNotice = jest.fn().mockImplementationOnce(fail);
    await rig.drain();
    handler = lambdaDeviceCloud({ onCommand: fail, onNotice });
    const { userId } = await rig.customer();
    await rig.settle();
    const [first, second, ...more] = onNotice.mock.calls.flat().filter((each) => each.userId === userId);
    expect([first.type, second, more]).toEqual(['linked', first, []]);
  });

  test('list the devices for pull discovery, and a failure removes none', async () => {
    rig.system.lambdas.redeploy({ PULL_DISCOVERY: true });
    const user = await rig.customer();
    const listed = async () =>
      (await user.discover()).event.payload.endpoints.map(({ endpointId }) => endpointId);
    handler = lambdaDeviceCloud({ onCommand: fail, onDiscover: () => [{ deviceId: 'pulled', ...LAMP }] });
    expect(await listed()).toEqual(['pulled']);
    for (handler of [lambdaDeviceCloud({ onCommand: fail }), () => undefined])
      expect(await listed()).toEqual(['pulled']);
  });
});
