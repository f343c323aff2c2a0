import { afterEach, expect, test } from '@jest/globals';
import { MINUTE, SECOND } from '../../../protocol/durations.ts';
import { cases as announcing } from '../../protocol/alexa/cases/proactive-notification-source.ts';
import { DOORBELL, SENSOR } from '../../support/devices.ts';
import { answerWith, failAws, keepAnswering } from '../../support/faults.ts';
import { pass, watch } from '../../support/passing-time.ts';
import { LAMP, nameOf } from '../../support/system.ts';
import { comeToRest, deviceWith, linked, ownerOf, refuse } from './support/homes.ts';
import { DISABLED, gateway, relink, rig, statuses, THROTTLED } from './support/system.ts';

const PROMPTLY = 15 * SECOND;
const OPENED = 'DETECTED PHYSICAL_INTERACTION';
const SHUT = 'NOT_DETECTED PHYSICAL_INTERACTION';

/** Devices whose changes start a routine or an announcement. */
const TRIGGERS = {
  window: deviceWith(['ContactSensor'], { contact: 'NOT_DETECTED' }),
  hall: deviceWith(['MotionSensor'], { motion: 'NOT_DETECTED' }),
  washer: deviceWith(announcing.capabilities, { Cycle: 'Wash' }),
};

const changesIn = (messages) =>
  messages.flatMap(({ event: { payload } }) =>
    (payload.change?.properties ?? []).map((property) => ({ ...property, cause: payload.change.cause.type })),
  );
const contactEdgesIn = (messages) =>
  changesIn(messages)
    .filter(({ namespace }) => namespace === 'Alexa.ContactSensor')
    .map(({ value, cause }) => `${value} ${cause}`);
const press = (customer, more = {}) =>
  rig.api('POST', customer.path('bell', '/events'), { name: 'DoorbellPress', ...more });

/** What the customer's gateway takes in the 15 s from the start of `act`. */
async function promptlyAfter(customer, act) {
  const [arrivals, deadline] = [watch(customer), rig.clock.now() + PROMPTLY];
  await act();
  await pass(rig, PROMPTLY);
  return arrivals.filter(({ at }) => at <= deadline);
}

async function setOffAll(customer) {
  await customer.post('window', { contact: 'DETECTED' });
  await customer.post('hall', { motion: 'DETECTED' });
  await customer.post('washer', { Cycle: 'Done' });
}

async function expectTrueViewAndNoRoutine(customer) {
  const changed = changesIn(await customer.reports()).filter(({ name }) => name !== 'connectivity');
  expect(changed.map(({ namespace }) => namespace)).toEqual([]);
  expect(Object.keys(TRIGGERS).map((id) => customer.alexaSees(id))).toMatchObject([
    { detectionState: 'DETECTED' },
    { detectionState: 'DETECTED' },
    { Cycle: 'Done' },
  ]);
}

export function routines() {
  // A reporter remembers which gateways have failed.
  afterEach(() => rig.system.lambdas.redeploy());

  test('both edges of a window arrive within 15 s, though an older report was throttled for 95 s', async () => {
    const customer = await ownerOf({ window: SENSOR });
    refuse(customer, THROTTLED);
    await customer.post('window', { motion: 'DETECTED' });
    await pass(rig, 95 * SECOND);
    rig.mend();
    const arrivals = await promptlyAfter(customer, async () => {
      await customer.post('window', { contact: 'DETECTED' });
      rig.clock.advance(SECOND);
      await customer.post('window', { contact: 'NOT_DETECTED' });
    });
    expect(contactEdgesIn(arrivals)).toEqual([OPENED, SHUT]);
  });

  test('a doorbell rings within 15 s, though an older press was throttled for 95 s', async () => {
    const customer = await ownerOf({ bell: DOORBELL });
    refuse(customer, THROTTLED);
    await press(customer);
    await pass(rig, 95 * SECOND);
    rig.mend();
    expect((await promptlyAfter(customer, () => press(customer))).map(nameOf)).toEqual(['DoorbellPress']);
  });

  test('an edge reaches a grant that a stray 403 suspended a moment ago, within 15 s', async () => {
    const customer = await ownerOf({ lamp: LAMP, window: SENSOR });
    answerWith(gateway(), DISABLED);
    await customer.post('lamp', { powerState: 'ON' });
    await rig.drain();
    expect(await statuses(customer)).toEqual(['suspended']);
    rig.clock.advance(2 * SECOND);
    const arrivals = await promptlyAfter(customer, () => customer.post('window', { contact: 'DETECTED' }));
    expect(contactEdgesIn(arrivals)).toEqual([OPENED]);
  });

  test('an edge just after a regional outage arrives within 15 s', async () => {
    const customers = [];
    while (customers.length < 3) customers.push(await ownerOf({ lamp: LAMP, window: SENSOR }));
    keepAnswering(gateway(), { status: 503 });
    for (const customer of customers) await customer.post('lamp', { brightness: 1 });
    await pass(rig, 45 * SECOND);
    for (const customer of customers) await customer.put('fan');
    await rig.drain();
    rig.mend();
    const [first] = customers;
    const arrivals = await promptlyAfter(first, () => first.post('window', { contact: 'DETECTED' }));
    expect(contactEdgesIn(arrivals)).toEqual([OPENED]);
  });

  test('an edge that the gateway took is not sent as a change again when its cursor write fails', async () => {
    const customer = await ownerOf({ window: SENSOR });
    await customer.post('window', { contact: 'DETECTED' });
    gateway().interceptor = (_request, proceed) => {
      rig.mend();
      failAws(rig, { caller: 'reporter', action: 'UpdateItem', resource: 'devices' }, { times: 1 });
      return proceed();
    };
    await pass(rig, 2 * MINUTE);
    expect(contactEdgesIn(await customer.reports())).toEqual([OPENED]);
  });

  test('a doorbell press that has waited over 60 s is dropped, and a younger one rings', async () => {
    const customer = await ownerOf({ bell: DOORBELL });
    const rings = [];
    for (const seconds of [55, 61]) {
      await press(customer);
      rig.clock.advance(seconds * SECOND);
      await rig.settle();
      rings.push((await customer.reports()).map(nameOf));
    }
    expect(rings).toEqual([['DoorbellPress'], []]);
  });

  test('a doorbell press that is posted over 60 s after its time is dropped', async () => {
    const customer = await ownerOf({ bell: DOORBELL });
    const { status } = await press(customer, { time: new Date(rig.clock.now() - 61 * SECOND).toISOString() });
    await rig.settle();
    expect([status, (await customer.reports()).map(nameOf)]).toEqual([202, []]);
  });

  test("a backlog over 60 s old has no contact, motion or announced value as a change, and Alexa's view ends true", async () => {
    const customer = await ownerOf(TRIGGERS);
    await setOffAll(customer);
    rig.clock.advance(61 * SECOND);
    await rig.settle();
    await expectTrueViewAndNoRoutine(customer);
  });

  test('a resync has no contact as a change while `connectivity` is unknown, if any other value can be', async () => {
    const state = { contact: 'DETECTED', powerState: 'ON' };
    const customer = await ownerOf({ window: deviceWith(['ContactSensor', 'PowerController'], state) });
    await customer.post('window', { connectivity: null });
    await relink(customer);
    await pass(rig, 2 * MINUTE, { step: 30 * SECOND });
    expect(changesIn(await customer.reports()).map(({ name }) => name)).toEqual(['powerState']);
    expect(customer.alexaSees('window').detectionState).toBe('DETECTED');
  });

  test("a resync has no contact, motion or announced value as a change, and Alexa's view ends true", async () => {
    const former = await ownerOf(TRIGGERS);
    await rig.system.alexa.disableSkill(former.account, { disabledEvent: true });
    await setOffAll(former);
    await comeToRest();
    const customer = await linked(former.userId);
    await pass(rig, 3 * MINUTE, { step: 5 * SECOND });
    await expectTrueViewAndNoRoutine(customer);
  });
}
