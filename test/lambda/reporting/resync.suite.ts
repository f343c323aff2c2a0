import { expect, test } from '@jest/globals';
import { HOUR, MINUTE, SECOND } from '../../../protocol/durations.ts';
import { awsError } from '../../../simulator/aws/local-aws.ts';
import { userPath } from '../../../simulator/home/backend.ts';
import { DOORBELL } from '../../support/devices.ts';
import { failAws, holdAnswer, keepAnswering } from '../../support/faults.ts';
import { pass, watch } from '../../support/passing-time.ts';
import { changedIn, LAMP, nameOf, valuesOf } from '../../support/system.ts';
import { comeToRest, linked, ownerOf, refuse, summariesOf } from './support/homes.ts';
import { DISABLED, gateway, relink, rig, statuses } from './support/system.ts';

const EVERYTHING = [
  'AddOrUpdateReport fan',
  'AddOrUpdateReport lamp',
  'ChangeReport fan',
  'ChangeReport lamp',
  'DeleteReport old',
];

/** Two accounts of one user, who has a lamp and a fan and has removed a third device. */
async function couple(userId = undefined) {
  const first = await linked(userId);
  const second = await linked(first.userId);
  for (const deviceId of ['lamp', 'fan', 'old']) await first.owns(deviceId);
  await rig.api('DELETE', first.path('old'));
  return [first, second];
}

async function coupleAtRest() {
  const both = await couple();
  await comeToRest(...both);
  return both;
}

/** Each changes a user's grants. It gives the accounts that then work, and a time just before the change. */
const CHANGES = {
  async added() {
    const both = await coupleAtRest();
    const changedAt = rig.clock.now();
    return { changedAt, working: [...both, await linked(both[0].userId)] };
  },
  async replaced() {
    const working = await coupleAtRest();
    const changedAt = rig.clock.now();
    await relink(working[0]);
    return { changedAt, working };
  },
  async restored() {
    const working = await coupleAtRest();
    const [first] = working;
    refuse(first, DISABLED);
    await first.post('lamp', { brightness: 1 });
    await first.post('lamp', { brightness: LAMP.state.brightness });
    await pass(rig, 2 * MINUTE, { step: 5 * SECOND });
    expect(await statuses(first)).toEqual(['suspended', 'active']);
    rig.mend();
    const until = async () => !(await statuses(first)).includes('suspended');
    return { changedAt: await pass(rig, HOUR, { step: 10 * SECOND, until }), working };
  },
  async ended() {
    const [first, second] = await coupleAtRest();
    const changedAt = rig.clock.now();
    await rig.system.alexa.disableSkill(first.account, { disabledEvent: true });
    return { changedAt, working: [second] };
  },
  async erased() {
    // The erasure waits for the closing grant's DeleteReport, until the new links have had their own resync.
    const former = await ownerOf({ former: LAMP });
    refuse(former, { status: 503 });
    await rig.api('DELETE', userPath(former.userId));
    rig.clock.advance(SECOND);
    const working = await couple(former.userId);
    await pass(rig, 5 * MINUTE, { step: 10 * SECOND });
    const until = () => rig.logs('User erased').length > 0;
    expect(until()).toBe(false);
    rig.mend();
    return { changedAt: await pass(rig, HOUR, { step: 10 * SECOND, until }), working };
  },
};

export function resync() {
  test.each(Object.keys(CHANGES))(
    '60 s after a grant is %s, and no sooner, every working grant gets every device and recent removal',
    async (change) => {
      const { changedAt, working } = await CHANGES[change]();
      const watched = working.map(watch);
      await pass(rig, changedAt + 70 * SECOND - rig.clock.now());
      for (const arrivals of watched) {
        // The erased user's removal may be forgotten by now.
        const told = summariesOf(arrivals).filter((summary) => summary !== 'DeleteReport former');
        expect(told.sort()).toEqual(EVERYTHING);
        expect(summariesOf(arrivals.filter(({ at }) => at < changedAt + MINUTE))).toEqual([]);
        for (const report of arrivals.filter((message) => nameOf(message) === 'ChangeReport')) {
          expect(Object.keys(changedIn(report))).toEqual(['connectivity']);
          expect(report.event.payload.change.cause.type).toBe('PERIODIC_POLL');
          expect(valuesOf(report.context.properties)).toEqual(LAMP.state);
        }
      }
    },
  );

  test('a grant that ends while its refresh job waits causes a resync, though its reporter queues none', async () => {
    const { lwa, aws } = rig.system;
    const linkedAt = rig.clock.now();
    const first = await ownerOf({ lamp: LAMP });
    const second = await linked(first.userId);
    await comeToRest(first, second);
    // Only the first grant is due for a refresh. Its old token still serves, so its report job is not retried.
    rig.clock.advance(linkedAt + 56 * MINUTE - rig.clock.now());
    lwa.revoke(first.account);
    const refusal = holdAnswer(lwa.service);
    await first.post('lamp', { brightness: 1 });
    const reporter = rig.drain();
    await refusal.arrived;
    const staleRead = holdAnswer(aws.service, ({ body }) => body.includes('"links"'));
    const refreshJob = rig.drain();
    await staleRead.arrived;
    keepAnswering(aws.service, awsError(400, 'SimulatedOutage'), 'resync-');
    refusal.release();
    await reporter;
    rig.mend();
    staleRead.release();
    await refreshJob;
    const arrivals = watch(second);
    await pass(rig, 3 * MINUTE, { step: 10 * SECOND });
    expect(summariesOf(arrivals)).toEqual(['AddOrUpdateReport lamp', 'ChangeReport lamp']);
  });

  test.each([2, 30])(
    "an announcement that lands after its user's DeleteReport is undone before the erasure, after an outage of %i minutes",
    async (minutes) => {
      const customer = await ownerOf({ lamp: LAMP });
      let land: () => Promise<unknown>;
      gateway().interceptor = (_request, proceed) => {
        rig.mend();
        land = proceed;
        return { status: 504 };
      };
      await customer.put('lamp', { ...LAMP, friendlyName: 'Renamed' });
      await rig.drain();
      await rig.api('DELETE', userPath(customer.userId));
      await pass(rig, 5 * SECOND);
      await land();
      // The repeat of the DeleteReport meets an outage.
      keepAnswering(gateway(), { status: 503 });
      await pass(rig, minutes * MINUTE, { step: minutes * 5 * SECOND });
      rig.mend();
      await pass(rig, 30 * MINUTE, { step: MINUTE });
      expect([customer.account.view.devices.size, rig.logs('User erased').length]).toEqual([0, 1]);
    },
  );

  test('two minutes of unanswered calls schedule at most five resends of a device', async () => {
    const customer = await ownerOf({ lamp: LAMP });
    const scheduled = new Set();
    rig.system.aws.service.interceptor = (request, proceed) => {
      for (const id of String(request.body).match(/repeat-\d+-\d+/g) ?? []) scheduled.add(id);
      return proceed();
    };
    keepAnswering(gateway(), { status: 504 });
    await customer.post('lamp', { powerState: 'ON' });
    await pass(rig, 2 * MINUTE, { step: 2 * SECOND });
    expect(scheduled.size).toBeGreaterThan(1);
    expect(scheduled.size).toBeLessThanOrEqual(5);
    rig.mend();
    await comeToRest(customer);
  });

  test('an event whose receipt the table refused is not sent again to a newer link', async () => {
    const first = await ownerOf({ bell: DOORBELL });
    const second = await linked(first.userId);
    await comeToRest(first, second);
    refuse(first, { status: 503 });
    await rig.api('POST', first.path('bell', '/events'), { name: 'DoorbellPress' });
    failAws(rig, { action: 'UpdateItem', resource: 'devices' });
    await rig.drain();
    rig.mend();
    refuse(first, { status: 503 });
    await pass(rig, 10 * SECOND);
    await rig.system.alexa.disableSkill(first.account, { disabledEvent: true });
    await relink(second);
    await pass(rig, 20 * SECOND);
    expect(summariesOf(await second.reports())).toEqual(['DoorbellPress bell']);
  });

  test('nothing deletes a device that is announced again, after its user was deleted during an outage', async () => {
    const customer = await ownerOf({ lamp: LAMP });
    keepAnswering(gateway(), { status: 503 });
    await rig.api('DELETE', userPath(customer.userId));
    await pass(rig, 20 * SECOND);
    await relink(customer, rig.system.login.signIn(customer.userId));
    await customer.put('lamp');
    rig.mend();
    await pass(rig, 5 * MINUTE, { step: 2 * SECOND });
    const told = summariesOf(await customer.reports());
    expect(told).toContain('AddOrUpdateReport lamp');
    expect(told.slice(told.indexOf('AddOrUpdateReport lamp'))).not.toContain('DeleteReport lamp');
    expect(customer.alexaSees('lamp')).toMatchObject(LAMP.state);
  });

  test('a post whose report job was lost reaches Alexa, when it is retried after a link over 30 s later', async () => {
    const customer = await ownerOf({ lamp: LAMP });
    await customer.reportState('lamp');
    // Neither the queue nor the table takes a message.
    keepAnswering(rig.system.aws.service, awsError(400, 'SimulatedOutage'), 'grantId');
    expect((await customer.post('lamp', { powerState: 'ON' })).status).toBe(503);
    rig.mend();
    rig.clock.advance(40 * SECOND);
    await relink(customer);
    expect((await customer.post('lamp', { powerState: 'ON' })).status).toBe(202);
    await pass(rig, 3 * MINUTE, { step: 5 * SECOND });
    expect(customer.alexaSees('lamp').powerState).toBe('ON');
  });
}
