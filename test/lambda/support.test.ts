import { describe, expect, test } from '@jest/globals';
import { DAY, HOUR, MINUTE } from '../../protocol/durations.ts';
import { gatewayError } from '../../simulator/amazon/gateway.ts';
import { userPath } from '../../simulator/home/backend.ts';
import { json } from '../../simulator/http/messages.ts';
import { failAws, keepAnswering } from '../support/faults.ts';
import { itemsNaming } from '../support/items.ts';
import { changedIn, errorOf, LAMP, nameOf, useSystem } from '../support/system.ts';

const rig = useSystem();
const PIN = '8642';
const thing = (capability, state) => ({
  friendlyName: 'Thing',
  displayCategories: ['OTHER'],
  capabilities: [capability],
  state,
});
const owner = async (userId = undefined) => (await rig.settledCustomer({ userId })).owns('lamp');
const resync = ({ userId }) => rig.api('POST', `${userPath(userId)}/resync`);
const exportOf = async ({ userId }) => (await rig.api('GET', `${userPath(userId)}/export`)).body;
const inspect = ({ userId }) => rig.system.lambdas.admin({ action: 'inspect', userId });
const share = (from, to) => rig.api('PUT', `${userPath(from.userId)}/members/${to.userId}`, {});
const writes = () => rig.awsCalls.filter(({ action }) => action === 'UpdateItem');
const latencies = () => rig.lines.filter((line) => line.includes('"ReportLatency"'));
const refuseCommands = (type) => {
  rig.cloud.answer = () => json(200, { error: { type, message: `PIN ${PIN} is wrong` } });
};

describe('a resync on request', () => {
  test('sends every device at once, starts no routine and has no latency', async () => {
    const customer = await (await owner()).owns('door', thing('ContactSensor', { contact: 'NOT_DETECTED' }));
    await customer.post('door', { contact: 'DETECTED' });
    await customer.reports();
    customer.account.view.devices.clear();
    await rig.reset();

    expect(await resync(customer)).toMatchObject({ status: 202, body: { linked: true, queued: true } });
    const reports = await customer.reports();
    expect(customer.alexaSees('lamp')).toMatchObject(LAMP.state);
    expect(customer.alexaSees('door')).toMatchObject({ detectionState: 'DETECTED' });
    expect(reports.flatMap((report) => Object.keys(changedIn(report)))).not.toContain('detectionState');
    expect([latencies(), rig.metric('ReportsResent')]).toEqual([[], 4]);
    expect(rig.logs('Report sent').map(({ resend }) => resend)).toEqual([true, true, true, true]);
  });

  test("does not wait for a new link's resync, and does not take its place", async () => {
    const customer = await (await rig.customer()).owns('lamp');
    await resync(customer);
    expect(await customer.reports()).toHaveLength(2);
    rig.clock.advance(MINUTE);
    expect(await customer.reports()).toHaveLength(2);
  });

  test('stores and queues nothing for a user who is not linked', async () => {
    const stranger = rig.stranger('nobody-at-all');
    expect(await resync(stranger)).toMatchObject({ status: 202, body: { linked: false, queued: false } });
    expect([await itemsNaming(stranger), rig.system.aws.queue.messages]).toEqual([[], []]);
  });
});

test("ReportLatency leaves out a share's first announcement, and counts a late change", async () => {
  const [ada, ben] = [await owner(), await rig.settledCustomer()];
  await rig.reset();
  await share(ada, ben);
  expect((await ben.reports()).map(nameOf)).toContain('AddOrUpdateReport');
  expect(latencies()).toEqual([]);

  await ada.post('lamp', { brightness: 1 });
  rig.clock.advance(2 * MINUTE);
  await rig.drain();
  expect(latencies()).toHaveLength(2);
  expect(rig.metric('ReportLatency')).toBeGreaterThanOrEqual(2 * MINUTE);
});

describe("a device's last failures", () => {
  test('have a time and a type but no text, outlast a success, and go with the user', async () => {
    const customer = await owner('failing-fay');
    refuseCommands('ENDPOINT_BUSY');
    await customer.say('lamp', 'PowerController.TurnOn');
    rig.mend();
    keepAnswering(rig.system.gateway.service, gatewayError(400, 'INVALID_REQUEST_EXCEPTION'));
    await customer.say('lamp', 'PowerController.TurnOn');
    await rig.drain();
    rig.mend();

    const time = expect.stringMatching(/Z$/);
    expect((await inspect(customer)).devices[0]).toMatchObject({
      lastFailedDirective: { time, name: 'Alexa.PowerController.TurnOn', type: 'ENDPOINT_BUSY' },
      lastRefusedReport: { time, name: 'ChangeReport', type: 'INVALID_REQUEST_EXCEPTION' },
    });
    expect(JSON.stringify(await itemsNaming(customer))).not.toContain('is wrong');
    await rig.api('DELETE', userPath(customer.userId));
    await rig.settle();
    expect(await itemsNaming(customer)).toEqual([]);
  });

  test('include the error that ends a deferred command', async () => {
    rig.clock.skipsEverySleep = true;
    const customer = await (await rig.settledCustomer()).owns(
      'lock',
      thing('LockController', { lockState: 'UNLOCKED' }),
    );
    rig.cloud.answer = () => ({ status: 202 });
    expect(nameOf(await customer.say('lock', 'LockController.Lock'))).toBe('DeferredResponse');
    const path = customer.path('lock', `/commands/${rig.cloud.commands[0].id}`);
    for (const _repeat of [1, 2])
      await rig.api('POST', path, { error: { type: 'ENDPOINT_LOW_POWER', percentageState: 1 } });
    expect((await inspect(customer)).devices[0].lastFailedDirective).toMatchObject({
      type: 'ENDPOINT_LOW_POWER',
    });
    expect(rig.metric('RequestFailures')).toBe(1);
    expect((await exportOf(customer)).receipts).toMatchObject([
      { kind: 'command', desired: { lockState: 'LOCKED' }, error: 'ENDPOINT_LOW_POWER' },
    ]);
  });

  test('are written once a minute, never for an unknown device, and never at the cost of the answer', async () => {
    const customer = await owner();
    refuseCommands('ENDPOINT_BUSY');
    rig.awsCalls.length = 0;
    for (const deviceId of ['lamp', 'lamp', 'unknown'])
      await customer.say(deviceId, 'PowerController.TurnOn');
    expect(writes()).toHaveLength(1);
    rig.clock.advance(MINUTE);
    failAws(rig, { action: 'UpdateItem' });
    expect(errorOf(await customer.say('lamp', 'PowerController.TurnOn'))).toBe('ENDPOINT_BUSY');
    rig.mend();
    refuseCommands('ENDPOINT_BUSY');
    await customer.say('lamp', 'PowerController.TurnOn');
    expect(writes()).toHaveLength(2);
  });

  test("show a member neither what failed before the share nor the owner's refusals", async () => {
    const [ada, ben] = [await owner(), await rig.settledCustomer()];
    refuseCommands('ENDPOINT_BUSY');
    await ada.say('lamp', 'PowerController.TurnOn');
    rig.clock.advance(MINUTE);
    keepAnswering(rig.system.gateway.service, gatewayError(400, 'INVALID_REQUEST_EXCEPTION'));
    await share(ada, ben);
    await rig.drain();
    const failuresOf = async (customer) => {
      const [{ lastFailedDirective, lastRefusedReport }] = (await inspect(customer)).devices;
      return [lastFailedDirective?.type, lastRefusedReport?.type];
    };
    expect(await failuresOf(ada)).toEqual(['ENDPOINT_BUSY', undefined]);
    expect(await failuresOf(ben)).toEqual([undefined, 'INVALID_REQUEST_EXCEPTION']);
  });
});

describe('an export', () => {
  test('has what is stored about the user, and no token and nothing of their household', async () => {
    const [ada, ben] = [await owner('owner-ada'), await rig.settledCustomer({ userId: 'member-ben' })];
    await Promise.all([ben.owns('kettle'), ada.owns('old'), share(ada, ben)]);
    await rig.api('DELETE', ada.path('old'));
    await rig.drain();
    await ben.say('lamp', 'BrightnessController.SetBrightness', { brightness: 7 });
    const [hers, his] = [await exportOf(ada), await exportOf(ben)];

    expect(hers).toMatchObject({
      userId: 'owner-ada',
      grants: [{ status: 'active', login: { client: 'alexa' } }],
      shares: [{ role: 'owner' }],
      devices: [
        { deviceId: 'lamp', device: { friendlyName: 'Desk lamp', state: { brightness: 7 } } },
        { deviceId: 'old', removedAt: expect.stringMatching(/Z$/) },
      ],
    });
    expect(hers.devices[0].earlierValues).toContainEqual(
      expect.objectContaining({ key: 'brightness', value: 50 }),
    );
    expect(his.shares).toEqual([{ role: 'member' }]);
    expect(his.devices.find(({ deviceId }) => deviceId === 'lamp')).toEqual({
      deviceId: 'lamp',
      earlierValues: [],
      shared: { since: expect.any(String), hasEnded: false },
    });
    expect(JSON.stringify(hers)).not.toMatch(/member-ben|kettle|Atz[ar]|sealed|token/i);
    expect(JSON.stringify(his)).not.toMatch(/owner-ada|Atz[ar]|sealed|token/i);
  });

  test('is empty for an unknown user', async () => {
    const nothing = { linked: false, grants: [], amazonAccounts: [], shares: [], receipts: [], devices: [] };
    expect(await exportOf({ userId: 'unknown' })).toEqual({ userId: 'unknown', ...nothing });
  });
});

describe('the unlinked notice', () => {
  const ENDINGS = {
    skill_disabled: ({ account }) => rig.system.alexa.disableSkill(account, { disabledEvent: true }),
    user_deleted: ({ userId }) => rig.api('DELETE', userPath(userId)),
    async invalid_grant(customer) {
      await rig.system.alexa.disableSkill(customer.account);
      rig.clock.advance(HOUR);
      await customer.post('lamp', { brightness: 1 });
    },
  };

  test.each(Object.keys(ENDINGS))('has the reason %s, and so has the ended grant', async (reason) => {
    const { alexa, login } = rig.system;
    const customer = rig.stranger();
    ({ account: customer.account } = await alexa.link(login.signIn(customer.userId), 'NA', {
      linkedEvent: 'after',
    }));
    await customer.owns('lamp');
    await ENDINGS[reason](customer);
    await rig.settle({ within: DAY, step: MINUTE });
    const notices = rig.cloud.received.map((notice) => [notice.type, notice.reason]);
    expect(notices).toEqual([
      ['linked', undefined],
      ['unlinked', reason],
    ]);
    const reasons = (await inspect(customer)).grants.map(({ endReason }) => endReason);
    expect(reasons).toEqual(reason === 'user_deleted' ? [] : [reason]);
  });
});

test('a deletion that only waits for its resync logs no failure', async () => {
  const customer = await (await rig.customer()).owns('lamp');
  await rig.api('DELETE', userPath(customer.userId));
  await rig.settle({ within: HOUR, step: MINUTE });
  expect(rig.logs('User erased')).toHaveLength(1);
  expect(rig.logs('Message handed back')).toEqual([]);
});

test('an accepted token is counted by its server and client', async () => {
  await rig.customer();
  const server = `introspection ${rig.system.lambdas.settings.IDENTITY.servers[0].url}`;
  expect(rig.metric('TokensAcceptedByLogin', { server, client: 'alexa' })).toBe(1);
});
