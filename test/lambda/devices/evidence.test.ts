import { describe, expect, test } from '@jest/globals';
import { SECOND } from '../../../protocol/durations.ts';
import { json } from '../../../simulator/http/messages.ts';
import { ALARM_PANEL, LOCK } from '../../support/devices.ts';
import { failAws, holdAnswer } from '../../support/faults.ts';
import { lastingItemsNaming } from '../../support/items.ts';
import { errorOf, LAMP, nameOf, never, until, useSystem, valuesOf } from '../../support/system.ts';

const rig = useSystem({ settings: { PULL_DISCOVERY: true } });

/** Whose device was put a while ago. */
async function owner(deviceId, device = LAMP) {
  const customer = await (await rig.customer()).owns(deviceId, device);
  rig.clock.advance(60 * SECOND);
  return customer;
}

const answerCommands = (answer) => {
  rig.cloud.answer = (message) => (message.type === 'command' ? answer(message) : undefined);
};
const postOutcome = (customer, { deviceId, id }, body) =>
  rig.api('POST', customer.path(deviceId, `/commands/${id}`), body);
const pollsFor = () =>
  rig.awsCalls.filter(({ action, input }) => action === 'GetItem' && input.Key.sk.S.startsWith('receipt#'))
    .length;

/** Sends a lock a command that gets 202, and gives it once Alexa has its DeferredResponse. */
async function deferred(customer, name) {
  answerCommands(() => ({ status: 202 }));
  const polls = pollsFor();
  const answer = customer.say('lock', `LockController.${name}`);
  await until(() => pollsFor() > polls + 2);
  rig.clock.advance(1500);
  expect(nameOf(await answer)).toBe('DeferredResponse');
  return rig.cloud.commands.at(-1);
}

/** What the table and Alexa hold in the end. */
async function bothSides(customer, deviceId, key) {
  await rig.settle();
  return [(await customer.stored(deviceId))[key], customer.alexaSees(deviceId)[key]];
}

describe('one order for all evidence', () => {
  test('a lock that is unlocked by hand stays so, though the outcome {} comes 6 s later and before the post', async () => {
    const customer = await owner('lock', LOCK);
    const lock = await deferred(customer, 'Lock');
    const time = rig.clock.now();
    rig.clock.advance(6 * SECOND);
    await postOutcome(customer, lock, {});
    await customer.post('lock', { lockState: 'UNLOCKED' }, { time });
    expect(await bothSides(customer, 'lock', 'lockState')).toEqual(['UNLOCKED', 'UNLOCKED']);
  });

  test.each([
    ['succeeds', (customer) => customer.say('lock', 'LockController.Unlock')],
    ['gets 202 and no outcome', (customer) => deferred(customer, 'Unlock')],
  ])("Lock's outcome does not undo a later Unlock that %s and is posted", async (_title, unlock) => {
    const customer = await owner('lock', LOCK);
    const lock = await deferred(customer, 'Lock');
    rig.mend();
    await unlock(customer);
    await customer.post('lock', { lockState: 'UNLOCKED' });
    await postOutcome(customer, lock, { state: { lockState: 'LOCKED' } });
    expect(await bothSides(customer, 'lock', 'lockState')).toEqual(['UNLOCKED', 'UNLOCKED']);
  });

  test.each([
    ['before a later post', (time) => time, 'UNLOCKED'],
    ['at its arrival if that is no time', () => 'soon', 'LOCKED'],
  ])("an outcome's time dates it %s", async (_title, timeFrom, expected) => {
    const customer = await owner('lock', LOCK);
    const lock = await deferred(customer, 'Lock');
    const time = timeFrom(rig.clock.now());
    await customer.post('lock', { lockState: 'UNLOCKED' });
    expect((await postOutcome(customer, lock, { state: { lockState: 'LOCKED' }, time })).status).toBe(202);
    expect(await bothSides(customer, 'lock', 'lockState')).toEqual([expected, expected]);
  });

  test.each([
    [6, 'ON'],
    [4, 'OFF'],
  ])(
    "an OFF sampled %i s earlier that arrives during TurnOn's webhook call leaves %s",
    async (seconds, expected) => {
      const customer = await owner('lamp');
      const time = rig.clock.now() - seconds * SECOND;
      answerCommands(async () => {
        await customer.post('lamp', { powerState: 'OFF' }, { time });
        return { status: 204 };
      });
      const answer = await customer.say('lamp', 'PowerController.TurnOn');
      expect(valuesOf(answer.context.properties).powerState).toBe(expected);
      expect(await bothSides(customer, 'lamp', 'powerState')).toEqual([expected, expected]);
    },
  );

  test('a post that is repeated after a command keeps its first arrival, and an older one stays older', async () => {
    const customer = await owner('lamp');
    const time = rig.clock.now();
    await customer.post('lamp', { powerState: 'OFF' }, { time });
    await customer.say('lamp', 'PowerController.TurnOn');
    for (const each of [time, time - 1])
      expect((await customer.post('lamp', { powerState: 'OFF' }, { time: each })).body.ignored).toEqual([
        'powerState',
      ]);
    expect(await bothSides(customer, 'lamp', 'powerState')).toEqual(['ON', 'ON']);
  });

  test.each([2, 3600])('so does one from a clock that is %i s fast', async (ahead) => {
    const customer = await owner('lamp');
    const time = rig.clock.now() + ahead * SECOND;
    await customer.post('lamp', { powerState: 'OFF' }, { time });
    await customer.say('lamp', 'PowerController.TurnOn');
    rig.clock.advance(30 * SECOND);
    await customer.post('lamp', { powerState: 'OFF' }, { time });
    expect(await bothSides(customer, 'lamp', 'powerState')).toEqual(['ON', 'ON']);
  });

  test('a command that waited for its secret is dated by when it really left', async () => {
    const customer = await owner('lamp');
    rig.system.lambdas.redeploy();
    const { arrived, release } = holdAnswer(rig.system.aws.service, ({ body }) => body.includes('SecretId'));
    const answer = customer.say('lamp', 'PowerController.TurnOn');
    await arrived;
    await until(() =>
      rig.awsCalls.some(({ caller, resource }) => caller === 'directive' && resource === 'devices'),
    );
    await customer.post('lamp', { powerState: 'OFF' });
    await customer.post('lamp', { powerState: 'OFF' });
    rig.clock.advance(10);
    release();
    expect(valuesOf((await answer).context.properties).powerState).toBe('ON');
  });

  test('TurnOn stands against a pull discovery that was being answered', async () => {
    const customer = await owner('lamp');
    rig.cloud.answer = async ({ type }) => {
      if (type !== 'discover') return { status: 204 };
      await customer.say('lamp', 'PowerController.TurnOn');
      return json(200, { devices: [{ deviceId: 'lamp', ...LAMP }] });
    };
    await customer.discover();
    expect(await bothSides(customer, 'lamp', 'powerState')).toEqual(['ON', 'ON']);
  });

  test("a device that a pull removes during its user's deletion is erased too", async () => {
    const customer = await (await rig.settledCustomer({ userId: 'leaving' })).owns('lamp');
    rig.cloud.answer = () => json(200, { devices: [] });
    const closing = holdAnswer(rig.system.aws.service, ({ body }) => body.includes('deletedAt'));
    const deleting = rig.api('DELETE', `/v1/users/${customer.userId}`);
    await closing.arrived;
    rig.clock.advance(100);
    await customer.discover();
    closing.release();
    await deleting;
    await rig.settle();
    expect(await lastingItemsNaming(customer)).toEqual([]);
  });

  test('a pull does not bring back a device that was deleted meanwhile, even one that was never stored', async () => {
    const customer = await owner('lamp');
    rig.cloud.answer = async () => {
      await rig.api('DELETE', customer.path('ghost'));
      return json(200, { devices: ['lamp', 'ghost'].map((deviceId) => ({ deviceId, ...LAMP })) });
    };
    expect((await customer.discover()).event.payload.endpoints.map(({ endpointId }) => endpointId)).toEqual([
      'lamp',
    ]);
  });

  test('of two PUTs the later arrival wins, though the earlier is stored last', async () => {
    const customer = await owner('lamp');
    const { arrived, release } = holdAnswer(rig.system.aws.service, ({ body }) => body.includes('"links"'));
    const earlier = customer.put('lamp', { ...LAMP, friendlyName: 'Earlier' });
    await arrived;
    await customer.put('lamp', { ...LAMP, friendlyName: 'Later' });
    release();
    await earlier;
    expect((await rig.api('GET', customer.path('lamp'))).body.friendlyName).toBe('Later');
  });

  test('of two IoT messages with the same whole second, the later arrival wins though it runs first', async () => {
    const customer = await owner('lamp');
    const time = Math.floor(rig.clock.now() / SECOND) - 1;
    for (const [brightness, delay] of [
      [2, 600],
      [1, 300],
    ]) {
      const iotPayload = btoa(JSON.stringify({ state: { brightness }, time }));
      await rig.system.lambdas.ingest({
        iotTopic: `alexa/${customer.userId}/lamp/state`,
        iotPayload,
        iotTime: time * SECOND + delay,
      });
    }
    expect(await bothSides(customer, 'lamp', 'brightness')).toEqual([2, 2]);
  });

  test.each([
    ['the table', []],
    ['only the queue', { resource: 'devices', action: 'UpdateItem' }],
  ])('after a 504, the outcome {} applies desired, where %s took what was asked', async (_title, failing) => {
    const customer = await owner('lamp');
    answerCommands(() => ({ status: 504 }));
    failAws(rig, failing);
    expect(errorOf(await customer.say('lamp', 'PowerController.TurnOn'))).toBe('INTERNAL_ERROR');
    rig.mend();
    await postOutcome(customer, rig.cloud.commands[0], {});
    expect(await bothSides(customer, 'lamp', 'powerState')).toEqual(['ON', 'ON']);
  });

  test('an answer that was given without the table is corrected if a post had won', async () => {
    const customer = await owner('lamp');
    answerCommands(async () => {
      await customer.post('lamp', { powerState: 'OFF' });
      failAws(rig, { resource: 'devices' });
      return { status: 204 };
    });
    await customer.discover();
    await customer.say('lamp', 'PowerController.TurnOn');
    expect(customer.alexaSees('lamp').powerState).toBe('ON');
    rig.mend();
    expect(await bothSides(customer, 'lamp', 'powerState')).toEqual(['OFF', 'OFF']);
  });
});

describe("a webhook's 200", () => {
  const FAILURES = [
    { lockState: 'JAMMED' },
    { success: false },
    { ok: false },
    { errors: ['offline'] },
    { errors: { hub: 'offline' } },
  ];

  test.each(FAILURES)('with %j is an error, and the log shows the right form', async (body) => {
    const customer = await owner('lock', LOCK);
    answerCommands(() => json(200, body));
    expect(errorOf(await customer.say('lock', 'LockController.Lock'))).toBe('INTERNAL_ERROR');
    expect(rig.logs('Directive refused')[0].reason).toContain('a failure {"error": {"type": ');
    expect(await customer.stored('lock')).toMatchObject({ lockState: 'UNLOCKED' });
  });

  test('in those forms gets 400 as a late outcome, and the right outcome can follow', async () => {
    const customer = await owner('lock', LOCK);
    const lock = await deferred(customer, 'Lock');
    for (const body of FAILURES) expect((await postOutcome(customer, lock, body)).status).toBe(400);
    expect((await postOutcome(customer, lock, { state: { lockState: 'JAMMED' } })).body.duplicate).toBe(
      false,
    );
    expect(await bothSides(customer, 'lock', 'lockState')).toEqual(['JAMMED', 'JAMMED']);
  });

  test('with anything else is still a success', async () => {
    const customer = await owner('lock', LOCK);
    for (const body of [
      { success: true, ok: 1, errors: [] },
      { errors: null, time: 12.5, status: 'failed' },
      { errors: 0, time: { ms: 3 } },
      { lockState: 'locked' },
      { lockState: 'done' },
      { lockState: null, connectivity: 'UNREACHABLE' },
    ]) {
      answerCommands(() => json(200, body));
      expect([body, nameOf(await customer.say('lock', 'LockController.Lock'))]).toEqual([body, 'Response']);
    }
  });
});

describe('a hang', () => {
  /** Hangs that service's calls, and lets `wait` pass once one is held. Gives how many were made by the answer. */
  async function hanging(word, wait, act) {
    let calls = 0;
    rig.system.aws.service.interceptor = (request, proceed) => {
      if (!JSON.stringify(request.headers).includes(word)) return proceed();
      calls++;
      return never();
    };
    const answer = act();
    await until(() => calls);
    rig.clock.advance(wait);
    expect(nameOf(await answer)).toBe('Response');
    rig.mend();
    // The hanging calls time out, so that the test's end need not wait for them.
    rig.clock.advance(2 * SECOND);
    return calls;
  }

  test('of SQS holds TurnOn up only briefly, and a second account hears of it', async () => {
    const customer = await owner('lamp');
    const partner = await rig.customer({ userId: customer.userId });
    await partner.discover();
    // One for each grant: the SDK has not got as far as a second attempt.
    expect(await hanging('AmazonSQS', 700, () => customer.say('lamp', 'PowerController.TurnOn'))).toBe(2);
    expect(rig.metric('MessagesParked')).toBeGreaterThanOrEqual(2);
    await rig.settle();
    expect(partner.alexaSees('lamp').powerState).toBe('ON');
  });

  test('of Secrets Manager fails no command whose secret is cached', async () => {
    const customer = await owner('lamp');
    await customer.say('lamp', 'PowerController.TurnOff');
    rig.clock.advance(600 * SECOND);
    await hanging('secretsmanager.', 500, () => customer.say('lamp', 'PowerController.TurnOn'));
  });
});

test.each([
  ["an error's text", (pin) => ({ error: { type: 'UNAUTHORIZED', message: `PIN "${pin}" is wrong` } })],
  ["an error's other members", (pin) => ({ error: { type: 'MAINTENANCE_REQUIRED', detail: `Got ${pin}` } })],
  ["a payload's text", (pin) => ({ payload: { log: `Disarmed with ${pin}` } })],
  ['a payload that echoes the command', (value) => ({ payload: { request: { authorization: { value } } } })],
])('a PIN in %s of a late outcome is stored nowhere', async (_title, outcomeWith) => {
  const customer = await owner('panel', ALARM_PANEL);
  answerCommands(async (command) => {
    expect((await postOutcome(customer, command, outcomeWith('PIN-0719'))).status).toBe(202);
    return { status: 202 };
  });
  await customer.say('panel', 'SecurityPanelController.Disarm', {
    authorization: { type: 'FOUR_DIGIT_PIN', value: 'PIN-0719' },
  });
  const written = JSON.stringify([rig.awsCalls, rig.lines]);
  expect([written.includes('receivedAt'), written.includes('PIN-0719')]).toEqual([true, false]);
});
