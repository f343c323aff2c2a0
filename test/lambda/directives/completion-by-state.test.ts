import { describe, expect, test } from '@jest/globals';
import { LOCK } from '../../support/devices.ts';
import { failAws } from '../../support/faults.ts';
import { changedIn, errorOf, nameOf, until, valuesOf } from '../../support/system.ts';
import { lampOwner, nextCommand, postOutcome, rig } from './support/system.ts';

const ON_STATE = { status: 202, body: '{"completeOn":"state"}' };
const receiptCalls = () => rig.awsCalls.filter(({ input }) => input.Key?.sk.S.startsWith('receipt#')).length;
const lockOwner = async () => (await rig.customer()).owns('lock', LOCK);
const answersTo = async (customer) =>
  (await customer.reports()).filter(({ event }) => event.header.correlationToken);

/** Gives a command that the webhook accepts, and resolves once the directive Lambda waits for its outcome. */
async function accepted(customer, order, reply = ON_STATE) {
  rig.clock.advance(10);
  rig.cloud.answer = () => reply;
  const before = receiptCalls();
  const answer = customer.say(...order);
  await until(() => receiptCalls() >= before + 3);
  return { answer, command: await nextCommand() };
}

async function deferredLock() {
  const customer = await lockOwner();
  const { answer, command } = await accepted(customer, ['lock', 'LockController.Lock']);
  rig.clock.advance(1500);
  expect(nameOf(await answer)).toBe('DeferredResponse');
  return { customer, command };
}

async function callsOf(work) {
  const before = rig.awsCalls.length;
  await work();
  return rig.awsCalls.slice(before).map(({ action }) => action);
}

describe('a command that completes on state', () => {
  test('ends with the post that agrees, which is reported once, as caused by voice', async () => {
    const customer = await lampOwner();
    const { answer } = await accepted(customer, ['lamp', 'PowerController.TurnOn']);
    await customer.post('lamp', { powerState: 'ON', brightness: 5 });
    expect(valuesOf((await answer).context.properties)).toMatchObject({ powerState: 'ON', brightness: 5 });
    const reports = await customer.reports();
    expect(reports.map(changedIn)).toEqual([{ powerState: 'ON', brightness: 5 }]);
    expect(reports[0].event.payload.change.cause.type).toBe('VOICE_INTERACTION');
  });

  test('needs no post of a value that the device had already', async () => {
    const customer = await lampOwner();
    await customer.post('lamp', { powerState: 'ON' });
    const { answer } = await accepted(customer, [
      'lamp',
      'BrightnessController.SetBrightness',
      { brightness: 9 },
    ]);
    await rig.api('POST', '/v1/state', {
      changes: [{ userId: customer.userId, deviceId: 'lamp', state: { brightness: 9 } }],
    });
    expect(nameOf(await answer)).toBe('Response');
  });

  test.each([
    ['another value', { brightness: 8, powerState: 'ON' }, 0, ON_STATE],
    ['a part of desired', { brightness: 9 }, 0, ON_STATE],
    ['a value from before the command', { brightness: 9, powerState: 'ON' }, 6000, ON_STATE],
    ['desired, after a bare 202', { brightness: 9, powerState: 'ON' }, 0, { status: 202 }],
  ])('is not ended by a post of %s', async (_title, state, age, reply) => {
    const customer = await lampOwner();
    rig.clock.advance(10_000);
    const order = ['lamp', 'BrightnessController.SetBrightness', { brightness: 9 }];
    const { answer } = await accepted(customer, order, reply);
    expect((await customer.post('lamp', state, { time: rig.clock.now() - age })).body.ignored).toEqual([]);
    rig.clock.advance(6000);
    expect(errorOf(await answer)).toBe('ENDPOINT_UNREACHABLE');
  });

  test('is ended by a post that overtakes the 202', async () => {
    const customer = await lockOwner();
    rig.cloud.answer = () => customer.post('lock', { lockState: 'LOCKED' }).then(() => ON_STATE);
    const answer = await customer.say('lock', 'LockController.Lock');
    expect([nameOf(answer), valuesOf(answer.context.properties).lockState]).toEqual(['Response', 'LOCKED']);
    expect(await answersTo(customer)).toEqual([]);
  });

  test('is not ended by the jam that came before it', async () => {
    const customer = await lockOwner();
    await customer.post('lock', { lockState: 'JAMMED' });
    const { answer } = await accepted(customer, ['lock', 'LockController.Lock']);
    rig.clock.advance(1500);
    expect(nameOf(await answer)).toBe('DeferredResponse');
  });

  test.each(['LOCKED', 'JAMMED'])('answers a deferred lock once, when it is %s', async (lockState) => {
    const { customer } = await deferredLock();
    rig.clock.advance(10_000);
    await customer.post('lock', { lockState: 'UNLOCKED' });
    expect(await answersTo(customer)).toEqual([]);
    for (const _ of [1, 2]) await customer.post('lock', { lockState });
    const answers = await answersTo(customer);
    expect(answers.map((each) => [nameOf(each), valuesOf(each.context.properties).lockState])).toEqual([
      ['Response', lockState],
    ]);
  });

  test('is answered by the retry of a post that failed halfway', async () => {
    const { customer } = await deferredLock();
    const time = rig.clock.now();
    rig.system.aws.service.interceptor = (request, proceed) =>
      request.body.includes('receipt#') ? { status: 400, body: '{}' } : proceed();
    expect((await customer.post('lock', { lockState: 'LOCKED' }, { time })).status).toBe(503);
    rig.mend();
    await customer.post('lock', { lockState: 'LOCKED' }, { time });
    expect((await answersTo(customer)).map(nameOf)).toEqual(['Response']);
  });

  test('is answered though the post came while the note of it was in the queue', async () => {
    const customer = await lockOwner();
    rig.cloud.answer = () => {
      failAws(rig, { action: 'UpdateItem', resource: 'devices' }, { times: 2 });
      return ON_STATE;
    };
    const answer = customer.say('lock', 'LockController.Lock');
    await until(() => receiptCalls() >= 3);
    rig.clock.advance(1500);
    expect(nameOf(await answer)).toBe('DeferredResponse');
    await customer.post('lock', { lockState: 'LOCKED' });
    expect((await answersTo(customer)).map(nameOf)).toEqual(['Response']);
  });

  test('can still fail with a posted outcome', async () => {
    const { customer, command } = await deferredLock();
    await postOutcome(customer, command, { error: { type: 'ENDPOINT_LOW_POWER' } });
    await customer.post('lock', { lockState: 'LOCKED' });
    expect((await answersTo(customer)).map(nameOf)).toEqual(['ErrorResponse']);
  });

  test('is not ended by a hand, minutes later', async () => {
    const { customer } = await deferredLock();
    rig.clock.advance(3 * 60_000);
    await customer.post('lock', { lockState: 'LOCKED' });
    expect(await answersTo(customer)).toEqual([]);
  });

  test('costs the posts after it nothing', async () => {
    const { customer } = await deferredLock();
    const other = await lockOwner();
    const post = (owner, lockState) => callsOf(() => owner.post('lock', { lockState }));
    await post(customer, 'LOCKED');
    await post(other, 'LOCKED');
    rig.clock.advance(10);
    const calls = await post(customer, 'UNLOCKED');
    expect(calls).toEqual(await post(other, 'UNLOCKED'));
    expect(calls).toHaveLength(4);
  });
});

test.each([
  ['state', 'ENDPOINT_UNREACHABLE'],
  ['State', 'INTERNAL_ERROR'],
])('a 200 with completeOn "%s" is no success', async (completeOn, type) => {
  const customer = await lampOwner();
  rig.cloud.answer = () => ({ status: 200, body: JSON.stringify({ completeOn }) });
  const before = receiptCalls();
  const answer = customer.say('lamp', 'PowerController.TurnOn');
  await until(() => receiptCalls() > before);
  rig.clock.advance(6000);
  expect(errorOf(await answer)).toBe(type);
});
