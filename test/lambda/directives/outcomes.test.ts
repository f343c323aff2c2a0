import { describe, expect, test } from '@jest/globals';
import { LOCK } from '../../support/devices.ts';
import { failAws } from '../../support/faults.ts';
import { changedIn, errorOf, nameOf, until, valuesOf } from '../../support/system.ts';
import { lampOwner, nextCommand, postOutcome, rig } from './support/system.ts';

/** The directive Lambda has stored that it is waiting. */
const isWaiting = () =>
  rig.awsCalls.filter(({ input }) => input.Key?.sk.S.startsWith('receipt#')).length >= 3;

describe('once the device has acted', () => {
  test.each([
    ['the table', { action: 'UpdateItem', resource: 'devices' }],
    ['the grants table', { resource: 'grants' }],
    ['the queue', { service: 'sqs' }],
  ])('an outage of %s fails nothing and loses nothing', async (_title, calls) => {
    const customer = await (await lampOwner()).afterResync();
    failAws(rig, calls);
    const answer = await customer.say('lamp', 'PowerController.TurnOn');
    expect(valuesOf(answer.context.properties)).toMatchObject({ powerState: 'ON' });
    rig.mend();
    await rig.settle();
    expect(await customer.stored('lamp')).toMatchObject({ powerState: 'ON' });
    expect((await customer.reports()).map(changedIn)).toEqual([{ powerState: 'ON' }]);
  });
});

describe('a late outcome', () => {
  const accept = () => {
    rig.cloud.answer = () => ({ status: 202 });
  };

  async function deferredLock() {
    const customer = await (await rig.customer()).owns('lock', LOCK);
    accept();
    const answer = customer.say('lock', 'LockController.Lock');
    const command = await nextCommand();
    await until(isWaiting);
    rig.clock.advance(1500);
    return { customer, command, answer: await answer };
  }

  test('is awaited for a lamp', async () => {
    const customer = await lampOwner();
    accept();
    const answer = customer.say('lamp', 'PowerController.TurnOn');
    const command = await nextCommand();
    await until(isWaiting);
    await postOutcome(customer, command, { state: { brightness: 5 } });
    expect(valuesOf((await answer).context.properties)).toMatchObject({ powerState: 'ON', brightness: 5 });
    expect((await customer.reports()).map(changedIn)).toEqual([{ powerState: 'ON', brightness: 5 }]);
  });

  test('that overtakes the 202 is not lost', async () => {
    const customer = await (await rig.customer()).owns('lock', LOCK);
    rig.cloud.answer = (command) => postOutcome(customer, command, undefined).then(() => ({ status: 202 }));
    const answer = await customer.say('lock', 'LockController.Lock');
    expect([nameOf(answer), valuesOf(answer.context.properties).lockState]).toEqual(['Response', 'LOCKED']);
    expect((await customer.reports()).map(changedIn)).toEqual([{ lockState: 'LOCKED' }]);
  });

  test('after the deadline still updates state, and counts once', async () => {
    const customer = await lampOwner();
    accept();
    const answer = customer.say('lamp', 'PowerController.TurnOn');
    const command = await nextCommand();
    await until(isWaiting);
    rig.clock.advance(6000);
    expect(errorOf(await answer)).toBe('ENDPOINT_UNREACHABLE');

    expect((await postOutcome(customer, command, {})).body.duplicate).toBe(false);
    await customer.post('lamp', { powerState: 'OFF' });
    expect(await postOutcome(customer, command, { state: { powerState: 'ON' } })).toMatchObject({
      status: 202,
      body: { duplicate: true },
    });
    expect((await customer.reports()).map(changedIn)).toEqual([{ powerState: 'ON' }, { powerState: 'OFF' }]);
  });

  test('of a lock that takes 12 s and jams is the true state, through the gateway, once', async () => {
    const { customer, command, answer } = await deferredLock();
    expect(nameOf(answer)).toBe('DeferredResponse');
    expect(await customer.stored('lock')).toMatchObject({ lockState: 'UNLOCKED' });

    rig.clock.advance(10_000);
    rig.system.lambdas.redeploy();
    for (const _ of [1, 2]) await postOutcome(customer, command, { state: { lockState: 'JAMMED' } });
    const [report, response, ...others] = await customer.reports();
    expect(changedIn(report)).toEqual({ lockState: 'JAMMED' });
    expect(response.event.header).toMatchObject({
      name: 'Response',
      correlationToken: answer.event.header.correlationToken,
    });
    expect(valuesOf(response.context.properties)).toMatchObject({ lockState: 'JAMMED' });
    expect(others).toEqual([]);
  });

  test('of a lock that fails is an error through the gateway', async () => {
    const { customer, command } = await deferredLock();
    await postOutcome(customer, command, { error: { type: 'ENDPOINT_LOW_POWER', message: 'Flat battery' } });
    expect((await customer.reports()).map(errorOf)).toEqual(['ENDPOINT_LOW_POWER']);
    expect(await customer.stored('lock')).toMatchObject({ lockState: 'UNLOCKED' });
  });

  test('whose post fails half way is finished by the retry', async () => {
    const { customer, command } = await deferredLock();
    failAws(rig, { service: 'dynamodb', action: 'UpdateItem' }, { times: 1, afterEffect: true });
    expect((await postOutcome(customer, command, {})).status).toBe(503);
    expect((await postOutcome(customer, command, {})).status).toBe(202);
    expect((await customer.reports()).map(nameOf)).toEqual(['ChangeReport', 'Response']);
  });

  test('answers only the Amazon account that asked', async () => {
    const { customer, command } = await deferredLock();
    const partner = await rig.customer({ userId: customer.userId });
    await postOutcome(customer, command, {});
    expect((await partner.reports()).map(nameOf)).toEqual(['ChangeReport']);
    expect((await customer.reports()).map(nameOf)).toEqual(['ChangeReport', 'Response']);
  });

  test('is refused for an unknown command, for another device and with a bad state', async () => {
    const { customer, command } = await deferredLock();
    await customer.put('other', LOCK);
    expect((await postOutcome(customer, { ...command, id: 'nope' }, {})).status).toBe(404);
    expect((await postOutcome(customer, { ...command, deviceId: 'other' }, {})).status).toBe(404);
    expect((await postOutcome(customer, command, { state: { lockState: 'AJAR' } })).status).toBe(400);
    expect((await postOutcome(customer, command, {})).body.duplicate).toBe(false);
  });
});
