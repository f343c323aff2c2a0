import { expect, test } from '@jest/globals';
import { DAY, MINUTE, SECOND } from '../../../protocol/durations.ts';
import { awsError } from '../../../simulator/aws/local-aws.ts';
import { userPath } from '../../../simulator/home/backend.ts';
import { failAws, keepAnswering } from '../../support/faults.ts';
import { itemsNaming } from '../../support/items.ts';
import { pass } from '../../support/passing-time.ts';
import { changedIn, LAMP, valuesOf } from '../../support/system.ts';
import { warningsOf } from '../../support/warnings.ts';
import { holdCall, household, rig, share, unshare } from './households/support.ts';

const HUB = { friendlyName: 'Hub', displayCategories: ['HUB'], capabilities: ['EndpointHealth'] };
const behind = (endpointId, device = LAMP) => ({
  ...device,
  relationships: { isConnectedBy: { endpointId } },
});

async function home(devices, options) {
  const customer = await rig.settledCustomer(options);
  for (const [id, device] of Object.entries(devices)) await customer.owns(id, device);
  return customer;
}

const set = (customer, id, connectivity) => customer.post(id, { connectivity });
/** What ReportState says, once the reporter has run. */
async function statusOf(customer, id) {
  await rig.drain();
  return valuesOf((await customer.reportState(id)).context.properties).connectivity.value;
}

export function hubs() {
  test('a device from a release without hubs follows its hub from its next write', async () => {
    const user = await home({ hub: HUB, lamp: LAMP });
    const { tables } = rig.system.aws;
    const item = (await tables.scan('devices')).find(
      ({ pk, sk }) => pk.S === `user#${user.userId}` && sk.S === 'device#lamp',
    );
    const record = JSON.parse(item.doc.S);
    record.device.endpoint.relationships = behind('hub').relationships;
    await tables.call('PutItem', {
      TableName: 'devices',
      Item: { ...item, doc: { S: JSON.stringify(record) } },
    });
    await user.put('lamp', behind('hub'));
    await rig.drain();
    await set(user, 'hub', 'UNREACHABLE');
    expect(await statusOf(user, 'lamp')).toBe('UNREACHABLE');
  });

  test('its devices are unreachable while it is, and then return to their own value', async () => {
    const ids = ['lamp', 'dead', 'dying', 'waking'];
    const user = await home({
      'hub/1': HUB,
      apart: LAMP,
      ...Object.fromEntries(ids.map((id) => [id, behind('hub/1')])),
    });
    for (const id of ['dead', 'waking']) await set(user, id, 'UNREACHABLE');
    await set(user, 'hub/1', 'UNREACHABLE');
    await user.reports();
    await set(user, 'dying', 'UNREACHABLE');
    expect((await set(user, 'waking', 'OK')).body).toMatchObject({ changed: [], ignored: [] });
    expect(await user.reports()).toEqual([]);
    const seen = () => [...ids, 'apart'].map((id) => user.alexaSees(id).connectivity?.value ?? 'OK');
    expect(seen()).toEqual([...ids.map(() => 'UNREACHABLE'), 'OK']);
    await set(user, 'hub/1', 'OK');
    await user.reports();
    expect(seen()).toEqual(['OK', 'UNREACHABLE', 'UNREACHABLE', 'OK', 'OK']);
  });

  test('the outage and the return are dated when they happen, days after the hub was put', async () => {
    const user = await home({ hub: HUB, lamp: behind('hub') });
    for (const value of ['UNREACHABLE', 'OK']) {
      rig.clock.advance(DAY);
      const before = rig.clock.now();
      await set(user, 'hub', value);
      const report = (await user.reports()).find(({ event }) => event.endpoint.endpointId === 'lamp');
      expect(changedIn(report)).toEqual({ connectivity: { value } });
      expect(Date.parse(report.event.payload.change.properties[0].timeOfSample)).toBeGreaterThanOrEqual(
        before,
      );
    }
  });

  test('a hub that is missing gets a warning, and counts from when it is put until it is deleted', async () => {
    const user = await home({});
    expect(warningsOf((await user.put('lamp', behind('hub/1'))).body)).toEqual([
      {
        field: 'relationships.isConnectedBy.endpointId',
        message: 'names hub/1, which this user does not have yet',
      },
    ]);
    expect(await statusOf(user, 'lamp')).toBe('OK');
    expect((await itemsNaming(user)).find(({ sk }) => sk.S === 'device#hub/1').expiresAt).toBeUndefined();
    await user.put('hub/1', { ...HUB, state: { connectivity: 'UNREACHABLE' } });
    expect(await statusOf(user, 'lamp')).toBe('UNREACHABLE');
    expect(warningsOf((await user.put('lamp', behind('hub/1'))).body)).toEqual([]);
    await rig.api('DELETE', user.path('hub/1'));
    expect(await statusOf(user, 'lamp')).toBe('OK');
  });

  test('a device follows its hub from when it joins until it leaves, and a round trip keeps its own value', async () => {
    const user = await home({ hub: { ...HUB, state: { connectivity: 'UNREACHABLE' } }, lamp: behind('hub') });
    expect(await statusOf(user, 'lamp')).toBe('UNREACHABLE');
    const { relationships: _hub, ...alone } = (await rig.api('GET', user.path('lamp'))).body;
    await user.put('lamp', alone);
    expect(await statusOf(user, 'lamp')).toBe('OK');
  });

  test('an outage passes down a chain of hubs, and a circle does not keep itself offline', async () => {
    const user = await home({ a: behind('b', HUB), b: behind('a', HUB), lamp: behind('b') });
    await set(user, 'a', 'UNREACHABLE');
    expect(await statusOf(user, 'lamp')).toBe('UNREACHABLE');
    await set(user, 'a', 'OK');
    for (const id of ['a', 'b', 'lamp']) expect(await statusOf(user, id)).toBe('OK');
  });

  test("a hub's post that is stored and not queued is passed on by its retry", async () => {
    const user = await home({ hub: HUB, lamp: behind('hub') });
    keepAnswering(rig.system.aws.service, awsError(400, 'SimulatedOutage'), 'changedId');
    expect((await set(user, 'hub', 'UNREACHABLE')).status).toBe(503);
    rig.mend();
    expect(await statusOf(user, 'lamp')).toBe('OK');
    await set(user, 'hub', 'UNREACHABLE');
    expect(await statusOf(user, 'lamp')).toBe('UNREACHABLE');
  });

  test('a hub that carries out a command brings its devices back', async () => {
    const user = await home({ hub: LAMP, lamp: behind('hub') });
    await set(user, 'hub', 'UNREACHABLE');
    expect(await statusOf(user, 'lamp')).toBe('UNREACHABLE');
    rig.clock.advance(10 * SECOND);
    await user.say('hub', 'PowerController.TurnOn');
    expect(await statusOf(user, 'lamp')).toBe('OK');
  });

  test('a device that carries out a command is reachable, until its hub is seen offline at a later time', async () => {
    const user = await home({ hub: HUB, lamp: behind('hub'), idle: behind('hub') });
    const statuses = async () => [await statusOf(user, 'lamp'), await statusOf(user, 'idle')];
    await set(user, 'hub', 'UNREACHABLE');
    await rig.drain();
    rig.clock.advance(MINUTE);
    const answer = await user.say('lamp', 'PowerController.TurnOn');
    expect(valuesOf(answer.context.properties).connectivity.value).toBe('OK');
    expect(await statuses()).toEqual(['OK', 'UNREACHABLE']);
    const late = { state: { connectivity: 'UNREACHABLE' }, time: rig.clock.now() - 30 * SECOND };
    await rig.api('POST', `${user.path('hub')}/state`, late);
    expect(await statuses()).toEqual(['OK', 'UNREACHABLE']);
    rig.clock.advance(SECOND);
    await set(user, 'hub', 'UNREACHABLE');
    expect(await statuses()).toEqual(['UNREACHABLE', 'UNREACHABLE']);
  });

  test.each(['OK', 'UNREACHABLE'])(
    'a command through a hub that is %s does not hide the outage of the next hub',
    async (connectivity) => {
      const user = await home({ old: HUB, next: HUB, lamp: behind('old') });
      await set(user, 'old', connectivity);
      await set(user, 'next', 'UNREACHABLE');
      await rig.drain();
      rig.clock.advance(MINUTE);
      await user.say('lamp', 'PowerController.TurnOn');
      rig.clock.advance(SECOND);
      await rig.api('PATCH', user.path('lamp'), behind('next', {}));
      expect(await statusOf(user, 'lamp')).toBe('UNREACHABLE');
    },
  );

  test('a command counts against a backdated outage only if it is sent after the post', async () => {
    const user = await home({ hub: HUB, lamp: behind('hub'), fan: behind('hub') });
    rig.clock.advance(MINUTE);
    const outage = { state: { connectivity: 'UNREACHABLE' }, time: rig.clock.now() };
    rig.clock.advance(MINUTE);
    await user.say('lamp', 'PowerController.TurnOn');
    rig.clock.advance(SECOND);
    await rig.api('POST', `${user.path('hub')}/state`, outage);
    rig.clock.advance(SECOND);
    await user.say('fan', 'PowerController.TurnOn');
    rig.clock.advance(SECOND);
    expect([await statusOf(user, 'lamp'), await statusOf(user, 'fan')]).toEqual(['UNREACHABLE', 'OK']);
  });

  test('other changes, of a hub or of its devices, queue only their reports', async () => {
    const user = await home({ hub: LAMP, lamp: behind('hub') });
    rig.clock.advance(DAY);
    for (const brightness of [1, 2]) for (const id of ['hub', 'lamp']) await user.post(id, { brightness });
    await set(user, 'lamp', 'UNREACHABLE');
    expect(rig.system.aws.queue.messages).toHaveLength(5);
  });

  test('erasing the user leaves no item, not even for a hub that never came', async () => {
    const user = await home(
      { hub: HUB, lamp: behind('hub'), fan: behind('none') },
      { userId: 'erased-hubs' },
    );
    await rig.api('DELETE', userPath(user.userId));
    await pass(rig, 2 * MINUTE, { step: 20 * SECOND });
    expect(await itemsNaming(user)).toEqual([]);
  });

  test("two homes whose hubs have each other's device ids settle for a member of both", async () => {
    const member = await rig.settledCustomer();
    const homes = [await home({ a: HUB, b: behind('a') }), await home({ b: HUB, a: behind('b') })];
    await share(homes[0], member, { deviceIds: ['b'] });
    await share(homes[1], member, { deviceIds: ['a'] });
    // Both shares begin anew with their hubs, and both requests die before they have renewed the member's entries.
    failAws(rig, { action: 'Query' });
    for (const owner of homes) for (const request of [unshare, share]) await request(owner, member);
    rig.mend();
    await pass(rig, 3 * MINUTE, { step: 20 * SECOND });
    const { endpoints } = (await member.discover()).event.payload;
    const hubIds = endpoints.flatMap(({ relationships }) => relationships?.isConnectedBy.endpointId ?? []);
    expect(hubIds).toEqual(Array(2).fill(expect.stringMatching(/^shared-/)));
  });

  test("a member learns of the hub even if a later report overtakes the write of the member's entry", async () => {
    const { owner, member } = await household({ lamp: behind('hub'), hub: HUB }, { deviceIds: ['lamp'] });
    await pass(rig, 3 * MINUTE, { step: 20 * SECOND });
    keepAnswering(rig.system.gateway.service, { status: 500 }, 'lamp');
    await owner.post('lamp', { brightness: 1 });
    await rig.drain();
    rig.mend();
    rig.clock.advance(20 * SECOND);
    const write = holdCall('UpdateItem', member, 'device#lamp');
    const sharing = share(owner, member);
    await write.arrived;
    rig.clock.advance(100);
    // This change is not relayed yet, so only the retry of the first report finds it.
    failAws(rig, { action: 'SendMessage' });
    await owner.post('lamp', { brightness: 2 });
    rig.mend();
    await rig.drain();
    expect(member.alexaSees('lamp').brightness).toBe(2);
    write.release();
    await sharing;
    await pass(rig, 3 * MINUTE, { step: 20 * SECOND });
    expect(member.account.view.devices.get('lamp').endpoint.relationships).toEqual(
      behind('hub').relationships,
    );
  });

  test("a member knows the hub under the member's id for it, or not at all, and sees its outage", async () => {
    const { owner, member } = await household({ lamp: behind('hub'), hub: HUB }, { deviceIds: ['lamp'] });
    await member.owns('hub', HUB);
    const hubIds = async () => {
      await rig.drain();
      const reported = member.account.view.devices.get('lamp').endpoint;
      const { endpoints } = (await member.discover()).event.payload;
      const discovered = endpoints.find(({ endpointId }) => endpointId === 'lamp');
      return [reported, discovered].map(({ relationships }) => relationships?.isConnectedBy.endpointId);
    };
    const [absent, alias] = [[undefined, undefined], Array(2).fill(expect.stringMatching(/^shared-/))];
    expect(await hubIds()).toEqual(absent);
    await set(owner, 'hub', 'UNREACHABLE');
    expect(await statusOf(member, 'lamp')).toBe('UNREACHABLE');
    await share(owner, member);
    expect(await hubIds()).toEqual(alias);
    await rig.api('DELETE', owner.path('hub'));
    expect(await hubIds()).toEqual(absent);
    await owner.put('hub', HUB);
    expect(await hubIds()).toEqual(alias);
  });
}
