import { describe, expect, test } from '@jest/globals';
import { changedIn, LAMP, valuesOf } from '../../support/system.ts';
import { nextCommand, postOutcome, rig } from './support/system.ts';

const PLAYER = { ...LAMP, capabilities: [...LAMP.capabilities, 'PlaybackController'] };
const json = (status, body) => ({ status, body: JSON.stringify(body) });

async function ownerOfUnreachable() {
  const customer = await (await rig.customer()).owns('lamp', PLAYER);
  await customer.post('lamp', { connectivity: 'UNREACHABLE' });
  await customer.reports();
  rig.clock.advance(10);
  return customer;
}

describe('a device that was marked unreachable', () => {
  test.each([
    ['PowerController.TurnOn', { powerState: 'ON' }],
    ['PlaybackController.Play', {}],
  ])('is reachable once it has carried out %s', async (directive, changed) => {
    const customer = await ownerOfUnreachable();
    const answer = await customer.say('lamp', directive);
    expect(valuesOf(answer.context.properties).connectivity).toEqual({ value: 'OK' });
    expect((await customer.reports()).map(changedIn)).toEqual([
      { ...changed, connectivity: { value: 'OK' } },
    ]);
  });

  test('is reachable once a post has ended its command', async () => {
    const customer = await ownerOfUnreachable();
    rig.cloud.answer = () =>
      customer.post('lamp', { powerState: 'ON' }).then(() => json(202, { completeOn: 'state' }));
    await customer.say('lamp', 'PowerController.TurnOn');
    expect((await customer.stored('lamp')).connectivity).toBe('OK');
  });

  test('is reachable after a late outcome', async () => {
    const customer = await ownerOfUnreachable();
    rig.cloud.answer = () => ({ status: 504 });
    await customer.say('lamp', 'PowerController.TurnOn');
    expect((await customer.stored('lamp')).connectivity).toBe('UNREACHABLE');
    await postOutcome(customer, await nextCommand(), {});
    expect((await customer.stored('lamp')).connectivity).toBe('OK');
  });

  test.each([
    ['an error', () => json(200, { error: { type: 'ENDPOINT_BUSY' } })],
    ['an answer that says so', () => json(200, { state: { connectivity: 'UNREACHABLE' } })],
    [
      'a post from after the command left',
      async (customer) => {
        rig.clock.advance(10);
        await customer.post('lamp', { connectivity: 'UNREACHABLE' });
        return { status: 204 };
      },
    ],
  ])('stays so after %s', async (_title, answer) => {
    const customer = await ownerOfUnreachable();
    rig.cloud.answer = () => answer(customer);
    await customer.say('lamp', 'PowerController.TurnOn');
    expect((await customer.stored('lamp')).connectivity).toBe('UNREACHABLE');
  });
});

test('a post from before a command that was carried out does not make the device unreachable', async () => {
  const customer = await (await rig.customer()).owns('lamp', PLAYER);
  const time = rig.clock.now();
  rig.clock.advance(10_000);
  await customer.say('lamp', 'PowerController.TurnOn');
  await customer.post('lamp', { connectivity: 'UNREACHABLE' }, { time });
  expect((await customer.stored('lamp')).connectivity).toBe('OK');
});

test('a command that sets no state writes nothing for a reachable device', async () => {
  const customer = await (await rig.customer()).owns('lamp', PLAYER);
  rig.awsCalls.length = 0;
  await customer.say('lamp', 'PlaybackController.Play');
  expect(rig.awsCalls.filter(({ action }) => action === 'UpdateItem')).toEqual([]);
});
