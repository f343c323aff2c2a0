import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { beforeEach, describe, expect, test } from '@jest/globals';
import { sqlOf, topicRules } from '../../../protocol/maker/iot-rules.ts';
import { toEndpoint } from '../../../simulator/amazon/directives.ts';
import { proxyEvent } from '../../../simulator/aws/api-gateway.ts';
import { awsCallOf } from '../../../simulator/aws/local-aws.ts';
import { json } from '../../../simulator/http/messages.ts';
import { bundleOf } from '../../support/bundles.ts';
import { DOORBELL, LOCK } from '../../support/devices.ts';
import { failAws } from '../../support/faults.ts';
import { page } from '../../support/markdown.ts';
import { changedIn, errorOf, nameOf, until, useSystem, valuesOf } from '../../support/system.ts';

const IOT = { kind: 'iot', endpoint: 'example-ats.iot.us-east-1.amazonaws.com', topicPrefix: 'alexa' };
const rig = useSystem({ settings: { DEVICE_CLOUD: IOT } });
const DOC = page('iot');

const published = [];
/** What the device does with a command. */
let device = () => {};
beforeEach(() => {
  published.length = 0;
  device = () => {};
  rig.system.aws.iot.onPublish = ({ payload, ...rest }) => {
    const publication = { ...rest, message: JSON.parse(payload.toString()) };
    published.push(publication);
    if (rest.topic.endsWith('/commands')) device(publication);
  };
});

const commands = () => published.filter(({ topic }) => topic.endsWith('/commands'));

/** The event that a topic rule makes of a device's message. */
function ruleEvent(topic, payload) {
  const bytes = typeof payload === 'string' || Buffer.isBuffer(payload) ? payload : JSON.stringify(payload);
  return { iotTopic: topic, iotPayload: Buffer.from(bytes).toString('base64'), iotTime: rig.clock.now() };
}
const publish = (topic, payload) => rig.system.lambdas.ingest(ruleEvent(topic, payload));
const answer = ({ topic, message }, outcome) =>
  publish(topic.replace(/commands$/, `outcomes/${message.id}`), outcome);

async function owner(deviceId = 'lamp', body = undefined, userId = undefined) {
  return (await rig.customer({ userId })).owns(deviceId, body);
}

/** Once the directive Lambda is waiting for an outcome, moves time to this long after the directive came. */
async function waitOut(milliseconds) {
  await until(() =>
    rig.awsCalls.some(({ caller, input }) => caller === 'directive' && /desired/.test(JSON.stringify(input))),
  );
  const startedAt = Date.parse(commands()[0].message.deadline) - 6000;
  rig.clock.advance(Math.max(0, startedAt + milliseconds - rig.clock.now()));
}

function onPublish(intercept) {
  rig.system.aws.service.interceptor = (request, proceed) =>
    awsCallOf(request).service === 'iot' ? intercept(proceed) : proceed();
}

// First, because the bundles read the real time, and later tests move the clock.
test('the deployed bundles load the IoT code only where it is used', async () => {
  const { lambdas } = rig.system;
  const user = await owner();
  const script = `
    const [file, event] = process.argv.slice(1);
    require(file).handler(JSON.parse(event)).then((answer) => {
      console.log(JSON.stringify({ answer, loaded: Object.keys(require.cache) }));
      process.exit(0);
    });`;
  const run = async (lambda, cloud, event) => {
    const env = { ...process.env, ...lambdas.hostFor(lambda).env, DEVICE_CLOUD: JSON.stringify(cloud) };
    const args = ['-e', script, await bundleOf(lambda), JSON.stringify(event)];
    const { stdout } = await promisify(execFile)(process.execPath, args, { env });
    const { answer, loaded } = JSON.parse(stdout.trim().split('\n').at(-1));
    const usesIot = loaded.some((file) => /iotdata|IoT message dropped/.test(readFileSync(file, 'utf8')));
    return [answer.statusCode ?? nameOf(answer), usesIot];
  };
  const webhook = { kind: 'webhook', url: rig.cloud.service.url, secretId: 'webhook' };
  const order = { endpointId: 'lamp', namespace: 'Alexa.PowerController', name: 'TurnOn' };
  const turnOn = toEndpoint(user.account.makerToken, order);
  const request = {
    method: 'GET',
    path: user.path('lamp'),
    query: new URLSearchParams(),
    headers: {},
    body: '',
  };
  device = (command) => answer(command, {});
  expect(await run('directive', webhook, turnOn)).toEqual(['Response', false]);
  expect(await run('directive', IOT, turnOn)).toEqual(['Response', true]);
  expect(await run('ingest', webhook, proxyEvent(request))).toEqual([200, false]);
  expect(await run('ingest', IOT, ruleEvent(`alexa/${user.userId}/lamp/state`, { state: {} }))).toEqual([
    204,
    true,
  ]);
}, 90_000);

describe('commands', () => {
  test("of a member go to the owner's topic, whose messages the member then hears of", async () => {
    const [user, member] = [await owner(), await rig.customer()];
    await rig.api('PUT', `/v1/users/${user.userId}/members/${member.userId}`, {});
    device = (command) => answer(command, {});
    expect(nameOf(await member.say('lamp', 'PowerController.TurnOn'))).toBe('Response');
    expect(commands()).toMatchObject([
      { topic: `alexa/${user.userId}/lamp/commands`, message: { actorId: member.userId } },
    ]);
    await publish(`alexa/${user.userId}/lamp/state`, { state: { brightness: 3 } });
    await rig.drain();
    expect(member.alexaSees('lamp')).toMatchObject({ powerState: 'ON', brightness: 3 });
  });

  test("are published once as the webhook's JSON, and the outcome answers Alexa", async () => {
    const user = await owner();
    device = (command) => answer(command, { state: { brightness: 74 } });
    const reply = await user.say('lamp', 'BrightnessController.AdjustBrightness', { brightnessDelta: 25 });
    expect(valuesOf(reply.context.properties)).toMatchObject({ powerState: 'ON', brightness: 74 });
    expect(commands()).toEqual([
      {
        topic: `alexa/${user.userId}/lamp/commands`,
        qos: 0,
        retain: false,
        message: {
          type: 'command',
          actorId: user.userId,
          id: expect.any(String),
          userId: user.userId,
          deviceId: 'lamp',
          deadline: expect.any(String),
          interface: 'Alexa.BrightnessController',
          name: 'AdjustBrightness',
          payload: { brightnessDelta: 25 },
          desired: { brightness: 25, powerState: 'ON' },
        },
      },
    ]);
    expect(rig.awsCalls.filter(({ service }) => service === 'iot').map(({ caller }) => caller)).toEqual([
      'reporter',
      'directive',
    ]);
  });

  test("pass on the device's error", async () => {
    const user = await owner();
    device = (command) => answer(command, { error: { type: 'ENDPOINT_BUSY' } });
    expect(errorOf(await user.say('lamp', 'PowerController.TurnOn'))).toBe('ENDPOINT_BUSY');
    expect(await user.stored('lamp')).toMatchObject({ powerState: 'OFF' });
  });

  test('find a silent device unreachable, and its late outcome is still reported', async () => {
    const user = await owner();
    const reply = user.say('lamp', 'PowerController.TurnOn');
    await waitOut(6000);
    expect(errorOf(await reply)).toBe('ENDPOINT_UNREACHABLE');
    await answer(commands()[0], '');
    expect((await user.reports()).map(changedIn)).toEqual([{ powerState: 'ON' }]);
    expect(commands()).toHaveLength(1);
  });

  test('count as accepted, so a slow lock is deferred', async () => {
    const user = await owner('door', LOCK);
    const reply = user.say('door', 'LockController.Lock');
    await waitOut(1500);
    expect(nameOf(await reply)).toBe('DeferredResponse');
    await answer(commands()[0], { state: { lockState: 'LOCKED' } });
    expect((await user.reports()).map(nameOf)).toContain('Response');
    expect(user.alexaSees('door').lockState).toBe('LOCKED');
  });

  test.each([
    ['a lost answer', 'hang up'],
    ['a 503', json(503, { __type: 'ServiceUnavailableException' })],
  ])('are not published again after %s, and the outcome still counts', async (_name, reply) => {
    const user = await owner();
    onPublish((proceed) => proceed().then(() => reply));
    const said = user.say('lamp', 'PowerController.TurnOn');
    await until(() => rig.logs('Publish not confirmed').length);
    await answer(commands()[0], {});
    expect(nameOf(await said)).toBe('Response');
    expect(commands()).toHaveLength(1);
  });

  test.each([
    [403, 'ForbiddenException'],
    [429, 'ThrottlingException'],
  ])('fail at once when refused with %d', async (status, __type) => {
    const user = await owner();
    let attempts = 0;
    onPublish(() => ++attempts && json(status, { __type, message: 'No' }));
    expect(errorOf(await user.say('lamp', 'PowerController.TurnOn'))).toBe('INTERNAL_ERROR');
    expect(attempts).toBe(1);
    expect(rig.logs('Directive refused')[0].reason).toContain(__type);
  });

  test('reach a device whose ids have the length in the docs, and none longer', async () => {
    const room = Number(/that leaves (\d+)/.exec(DOC)[1]);
    const [fits, tooLong] = ['d'.repeat(room - 4), 'd'.repeat(room - 3)];
    const user = await (await owner(fits, undefined, 'long')).owns(tooLong);
    device = (command) => answer(command, {});
    expect(nameOf(await user.say(fits, 'PowerController.TurnOn'))).toBe('Response');
    expect(errorOf(await user.say(tooLong, 'PowerController.TurnOn'))).toBe('INTERNAL_ERROR');
    expect(rig.logs('Directive refused')[0].reason).toContain('a topic of 257 bytes');
    expect(commands()).toHaveLength(1);
  });
});

describe('notices', () => {
  test('are published at least once, through an outage', async () => {
    onPublish(() => json(503, {}));
    const user = await rig.customer();
    await rig.drain();
    expect(published).toEqual([]);
    rig.mend();
    await rig.settle();
    expect(published).toMatchObject([
      { topic: `alexa/${user.userId}/notices`, qos: 1, message: { type: 'linked', userId: user.userId } },
    ]);
  });

  test('are given up at once if no topic can hold the id', async () => {
    await rig.customer({ userId: 'ü'.repeat(50) });
    await rig.drain();
    expect(rig.logs('Notice given up')).toMatchObject([{ error: expect.stringContaining('at most 256') }]);
    const waiting = rig.system.aws.queue.messages.map(({ MessageBody }) => JSON.parse(MessageBody));
    expect(waiting).toMatchObject(Array(2).fill({ kind: 'later', message: { kind: 'review' } }));
  });
});

describe('ids', () => {
  test('stay text on the way out and back', async () => {
    const user = await owner('$hub/2+#', undefined, 'auth0|a*?%41');
    device = (command) => answer(command, {});
    expect(nameOf(await user.say('$hub/2+#', 'PowerController.TurnOn'))).toBe('Response');
    expect(published.map(({ topic }) => topic)).toEqual([
      'alexa/auth0%7Ca%2A%3F%2541/notices',
      'alexa/auth0%7Ca%2A%3F%2541/%24hub%2F2%2B%23/commands',
    ]);
  });
});

describe("a device's messages", () => {
  test('bring state and events, and a repeated event is sent once', async () => {
    const user = await (await owner()).owns('bell', DOORBELL);
    await publish(`alexa/${user.userId}/lamp/state`, '\uFEFF{"state": {"powerState": "on"}}');
    expect((await user.reports()).map(changedIn)).toEqual([{ powerState: 'ON' }]);
    for (const _time of [1, 2])
      await publish(`alexa/${user.userId}/bell/events`, { id: 7, name: 'DoorbellPress' });
    expect((await user.reports()).map(nameOf)).toEqual(['DoorbellPress']);
  });

  test("cannot speak for another user's device", async () => {
    const [user, other] = [await owner(), await owner()];
    const state = { powerState: 'ON' };
    await publish(`alexa/${user.userId}/lamp/state`, { userId: other.userId, state });
    await publish(`alexa/${user.userId}/lamp/state`, { iotTopic: `alexa/${other.userId}/lamp/state`, state });
    device = async (command) => {
      await publish(`alexa/${user.userId}/lamp/outcomes/${command.message.id}`, {});
      await answer(command, { error: { type: 'ENDPOINT_BUSY' } });
    };
    expect(errorOf(await other.say('lamp', 'PowerController.TurnOn'))).toBe('ENDPOINT_BUSY');
    expect(rig.logs('IoT message dropped').map(({ status }) => status)).toEqual([400, 400, 404]);
    for (const each of [user, other]) expect(await each.stored('lamp')).toMatchObject({ powerState: 'OFF' });
  });

  test('are logged and dropped if they are bad', async () => {
    const user = await owner();
    const cases = [
      ['lamp/state', '{"state":', 'not valid JSON (line 1, column 10)'],
      ['lamp/state', Buffer.from([0xc3, 0x28]), 'not valid utf-8'],
      ['lamp/state', '', 'is required'],
      ['lamp/state', { state: { brightness: 101 } }, 'state.brightness'],
      ['other/state', { state: {} }, 'no such device'],
      ['other/state', { deviceId: 'lamp', state: { powerState: 'ON' } }, 'deviceId'],
      ['%E0%A4/state', { state: {} }, 'deviceId: must be percent-encoded'],
      ['/state', { state: {} }, 'deviceId: must have 1 to'],
      ['lamp/commands', {}, 'topic: must end in'],
      ['lamp/outcomes/made-up', {}, 'No command with this id'],
    ];
    for (const [topic, payload] of cases) await publish(`alexa/${user.userId}/${topic}`, payload);
    expect(rig.logs('IoT message dropped')).toMatchObject(
      cases.map(([topic, , reason]) => ({
        topic: `alexa/${user.userId}/${topic}`,
        reason: expect.stringContaining(reason),
      })),
    );
    expect(await user.reports()).toEqual([]);
  });

  test("throw in an outage, and Lambda's retry does not overtake a later message", async () => {
    const user = await owner();
    const topic = `alexa/${user.userId}/lamp/state`;
    const first = ruleEvent(topic, { state: { brightness: 10, powerState: 'ON' } });
    failAws(rig, { service: 'dynamodb' });
    await expect(rig.system.lambdas.ingest(first)).rejects.toThrow('SimulatedOutage');
    rig.mend();
    rig.clock.advance(1000);
    await publish(topic, { state: { brightness: 20 } });
    rig.clock.advance(1000);
    await rig.system.lambdas.ingest(first);
    await user.reports();
    expect(user.alexaSees('lamp')).toMatchObject({ brightness: 20, powerState: 'ON' });
  });

  test('have the members that the rules select', () => {
    const rules = sqlOf(topicRules({ kind: 'iot', topicPrefix: 'alexa' })[0]);
    expect(Array.from(rules.matchAll(/ AS (\w+)/g), ([, name]) => name)).toEqual(
      Object.keys(ruleEvent('', '')),
    );
  });
});
