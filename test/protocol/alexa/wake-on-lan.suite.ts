import { expect, test } from '@jest/globals';
import { MINUTE } from '../../../protocol/durations.ts';
import { gatewayError } from '../../../simulator/amazon/gateway.ts';
import { CATALOGUE } from '../../../simulator/home/catalogue.ts';
import { Customer, changedIn, errorOf, nameOf, valuesOf } from '../../support/customer.ts';
import { answerWith } from '../../support/faults.ts';

const TV = CATALOGUE.find(({ kind }) => kind === 'sleeping TV').body;
const turnOn = (customer) => customer.say('tv', 'PowerController.TurnOn');
const powerIn = (message) =>
  changedIn(message).powerState ?? valuesOf(message.context?.properties).powerState;
const heard = async (customer) =>
  (await customer.reports()).map((each) => `${nameOf(each)} ${powerIn(each) ?? errorOf(each)}`);
const SEQUENCE = ['WakeUp OFF', 'Response ON', 'ChangeReport ON'];

export function wakeOnLanSuite(rig) {
  const sleeping = async (state = {}) =>
    (await rig.settledCustomer()).owns('tv', { ...TV, state: { ...TV.state, ...state } });

  test("runs Amazon's sequence, for the account that asked, and asks nothing of the maker", async () => {
    const customer = await sleeping();
    const other = await rig.customer({ userId: customer.userId, region: 'EU' });
    await other.reports();
    const { event } = await turnOn(customer);
    expect(event.header.name).toBe('DeferredResponse');
    expect((await customer.stored('tv')).powerState).toBe('OFF');

    const reports = await customer.reports();
    expect(reports.map((each) => `${nameOf(each)} ${powerIn(each)}`)).toEqual(SEQUENCE);
    const { correlationToken } = event.header;
    expect(reports.map((each) => each.event.header.correlationToken)).toEqual([
      correlationToken,
      correlationToken,
      undefined,
    ]);
    expect(await heard(other)).toEqual(['ChangeReport ON']);
    expect(rig.cloud.commands).toEqual([]);
  });

  test('wakes a device that is offline, whatever its power was', async () => {
    const customer = await sleeping({ powerState: 'ON', connectivity: 'UNREACHABLE' });
    await turnOn(customer);
    expect(await heard(customer)).toEqual(['WakeUp ON', 'Response ON']);
  });

  test('wakes again until the device has said that it is on, and then leaves it to the webhook', async () => {
    const customer = await sleeping();
    for (const _time of [1, 2]) {
      await turnOn(customer);
      expect((await heard(customer))[0]).toMatch(/^WakeUp/);
    }
    await customer.post('tv', { powerState: 'ON' });
    expect(nameOf(await turnOn(customer))).toBe('Response');
    await customer.say('tv', 'PowerController.TurnOff');
    expect(rig.cloud.commands.map(({ name }) => name)).toEqual(['TurnOn', 'TurnOff']);
  });

  test('holds the answer back until the gateway has taken the WakeUp', async () => {
    const customer = await sleeping();
    await turnOn(customer);
    answerWith(rig.system.gateway.service, gatewayError(503, 'SERVICE_UNAVAILABLE_EXCEPTION'));
    await rig.settle();
    expect(await heard(customer)).toEqual(SEQUENCE);
  });

  test('answers with an error, and leaves the device off, if the gateway refuses the WakeUp', async () => {
    const customer = await sleeping();
    await turnOn(customer);
    answerWith(rig.system.gateway.service, gatewayError(400, 'INVALID_REQUEST_EXCEPTION'));
    expect(await heard(customer)).toEqual(['ErrorResponse ENDPOINT_UNREACHABLE']);
    expect((await customer.stored('tv')).powerState).toBe('OFF');
  });

  test('does not overtake an earlier change for which the grant has just been suspended', async () => {
    const customer = await sleeping();
    rig.clock.advance(10 * MINUTE);
    await turnOn(customer);
    await customer.post('tv', { RecordingState: 'RECORDING' });
    const before = rig.calls('gateway').length;
    answerWith(rig.system.gateway.service, gatewayError(403, 'SKILL_DISABLED_EXCEPTION'));
    await rig.drain();
    expect(rig.calls('gateway').slice(before)).toMatchObject([{ status: 403 }]);
  });

  test('lets no change that was posted during the WakeUp undo the answer', async () => {
    const customer = await sleeping();
    await turnOn(customer);
    const { service } = rig.system.gateway;
    service.interceptor = async (_request, proceed) => {
      service.interceptor = undefined;
      await customer.post('tv', { RecordingState: 'RECORDING' });
      return proceed();
    };
    expect(await heard(customer)).toEqual([
      'WakeUp OFF',
      'ChangeReport OFF',
      'ChangeReport ON',
      'Response ON',
    ]);
  });

  test('sends nothing twice when its message is delivered twice', async () => {
    const customer = await sleeping();
    await turnOn(customer);
    const batch = await rig.system.aws.queue.receive();
    for (const _time of [1, 2]) await rig.system.eventSource.deliver(batch);
    expect(await heard(customer)).toEqual(SEQUENCE);
  });

  test('leaves it to the webhook where no grant could send the event', async () => {
    const { userId, account } = await sleeping();
    const elsewhere = new Customer(rig, userId, { ...account, region: 'EU' });
    expect(nameOf(await turnOn(elsewhere))).toBe('Response');
    expect(rig.cloud.commands).toHaveLength(1);
  });
}
