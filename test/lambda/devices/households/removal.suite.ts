import { expect, test } from '@jest/globals';
import { MINUTE } from '../../../../protocol/durations.ts';
import { awsCallOf, awsError } from '../../../../simulator/aws/local-aws.ts';
import { userPath } from '../../../../simulator/home/backend.ts';
import { DOORBELL, LOCK } from '../../../support/devices.ts';
import { failAws, holdAnswer } from '../../../support/faults.ts';
import { changedIn, errorOf, LAMP, nameOf } from '../../../support/system.ts';
import { discovered, heard, holdCall, household, membersOf, rig, share, unshare } from './support.ts';

const REMOVALS = {
  'DELETE of the member': unshare,
  'a list without the device': (owner, member) => share(owner, member, { deviceIds: ['other'] }),
  'deleting the member': (_owner, member) => rig.api('DELETE', userPath(member.userId)),
  'deleting the owner, who comes back': async (owner) => {
    await rig.api('DELETE', userPath(owner.userId));
    await owner.put('door', LOCK);
  },
};

export function removal() {
  test.each(Object.keys(REMOVALS))('%s holds at once, whatever is queued', async (way) => {
    const { owner, member } = await household({ door: LOCK });
    await owner.post('door', { lockState: 'JAMMED' });
    await REMOVALS[way](owner, member);
    await owner.post('door', { lockState: 'LOCKED' });
    expect(errorOf(await member.say('door', 'LockController.Unlock'))).toBe('NO_SUCH_ENDPOINT');
    expect(errorOf(await member.reportState('door'))).toBe('NO_SUCH_ENDPOINT');
    expect([rig.cloud.commands, await discovered(member)]).toEqual([[], []]);
    expect(await heard(member)).toEqual(['DeleteReport door']);
  });

  test('a request that dies once the share has ended has taken effect, and the DeleteReport follows', async () => {
    const { owner, member } = await household();
    await member.afterResync();
    failAws(rig, { action: 'Query' });
    expect((await unshare(owner, member)).status).toBe(503);
    rig.mend();
    expect(errorOf(await member.say('lamp', 'PowerController.TurnOn'))).toBe('NO_SUCH_ENDPOINT');
    expect(await discovered(member)).toEqual([]);
    rig.clock.advance(MINUTE);
    await rig.settle();
    expect(await heard(member)).toEqual(['DeleteReport lamp']);
  });

  test('a command that was out during the removal is answered with no state', async () => {
    const { owner, member } = await household();
    const webhook = holdAnswer(rig.cloud.service, ({ body }) => body.includes('TurnOn'));
    const asking = member.say('lamp', 'PowerController.TurnOn');
    await webhook.arrived;
    await unshare(owner, member);
    await owner.post('lamp', { brightness: 99 });
    webhook.release();
    expect(errorOf(await asking)).toBe('NO_SUCH_ENDPOINT');
  });

  test('state that was stored after the removal is not shown by a read that began before it', async () => {
    const { owner, member } = await household();
    const read = holdCall('GetItem', owner, 'device#lamp');
    const asking = member.reportState('lamp');
    await read.arrived;
    await unshare(owner, member);
    await owner.post('lamp', { brightness: 99 });
    read.release();
    expect(errorOf(await asking)).toBe('NO_SUCH_ENDPOINT');
  });

  test('a share that is still on its way to the table cannot land after the removal', async () => {
    const [owner, member] = [await rig.stranger().owns('lamp'), await rig.customer()];
    let land = async () => {};
    rig.system.aws.service.interceptor = (request, proceed) => {
      const { action, input } = awsCallOf(request);
      if (action !== 'UpdateItem' || !input.Key.sk.S.startsWith('member#')) return proceed();
      land = proceed;
      return awsError(400, 'SimulatedOutage');
    };
    expect((await share(owner, member)).status).toBe(503);
    rig.mend();
    await unshare(owner, member);
    expect(JSON.stringify(await land())).toMatch(/"status":400/);
    expect(await membersOf(owner)).toEqual([]);
  });

  test.each(Object.keys(REMOVALS))('%s is not undone by a slow PUT that arrived before it', async (way) => {
    const { owner, member } = await household({ door: LOCK });
    const write = holdCall('UpdateItem', owner, `member#${member.userId}`);
    const slow = share(owner, member);
    await write.arrived;
    rig.clock.advance(10);
    await REMOVALS[way](owner, member);
    write.release();
    const { status, body } = await slow;
    expect(errorOf(await member.say('door', 'LockController.Unlock'))).toBe('NO_SUCH_ENDPOINT');
    expect([status, body.deviceIds]).toEqual([200, expect.not.arrayContaining(['door'])]);
  });

  test('a slow PUT that a later one has overtaken still takes away what it leaves out', async () => {
    const { owner, member } = await household();
    const write = holdCall('UpdateItem', owner, `member#${member.userId}`);
    const slow = share(owner, member, { deviceIds: ['lamp', 'fan'] });
    await write.arrived;
    rig.clock.advance(10);
    await share(owner, member, { deviceIds: ['lamp', 'door'] });
    write.release();
    expect([(await slow).body]).toEqual(await membersOf(owner));
    expect((await slow).body.deviceIds).toEqual(['lamp']);
  });

  test('a slow first PUT that the deletion of its member could not see ends with the erasure', async () => {
    const [owner, member] = [await rig.stranger().owns('door', LOCK), await rig.customer()];
    const read = holdCall('GetItem', owner, `member#${member.userId}`);
    const slow = share(owner, member);
    await read.arrived;
    rig.clock.advance(10);
    await rig.api('DELETE', userPath(member.userId));
    read.release();
    await slow;
    await rig.settle();
    expect(await membersOf(owner)).toEqual([]);
  });

  test('a member who is let back in hears nothing of the time between', async () => {
    const { owner, member } = await household({ lamp: LAMP, bell: DOORBELL });
    await unshare(owner, member);
    await owner.post('lamp', { brightness: 13 });
    await rig.api('POST', owner.path('bell', '/events'), { name: 'DoorbellPress' });
    await owner.post('lamp', { brightness: 14 });
    await share(owner, member);
    const reports = await member.reports();
    expect(reports.map(nameOf)).not.toContain('DoorbellPress');
    expect(reports.flatMap((report) => changedIn(report).brightness ?? [])).toEqual([14]);
  });

  test("the late end of a member's entry cannot land once the device is back", async () => {
    const { owner, member } = await household();
    await member.afterResync();
    let land = async () => {};
    rig.system.aws.service.interceptor = (request, proceed) => {
      if (!request.body.includes('hasEnded')) return proceed();
      land = proceed;
      return awsError(400, 'SimulatedOutage');
    };
    await rig.api('DELETE', owner.path('lamp'));
    await rig.drain();
    rig.mend();
    rig.clock.advance(10);
    await owner.put('lamp');
    await rig.settle();
    expect(JSON.stringify(await land())).toMatch(/"status":400/);
    expect(await discovered(member)).toEqual(['lamp']);
  });

  test('a deleted device leaves the list, so the next one with its id is not shared', async () => {
    const { owner, member } = await household({ door: LOCK, lamp: LAMP }, { deviceIds: ['door', 'lamp'] });
    await rig.api('DELETE', owner.path('door'));
    await owner.put('door', LOCK);
    expect(await membersOf(owner)).toEqual([{ memberId: member.userId, deviceIds: ['lamp'] }]);
    expect(errorOf(await member.say('door', 'LockController.Unlock'))).toBe('NO_SUCH_ENDPOINT');
    expect(await heard(member)).toEqual(['DeleteReport door']);
  });

  test('an erased member leaves no item, and costs the owner no more messages', async () => {
    const { owner, member } = await household();
    await rig.api('DELETE', userPath(member.userId));
    await rig.settle();
    for (const TableName of ['devices', 'grants']) {
      const { Items } = await rig.system.aws.tables.call('Query', {
        TableName,
        KeyConditionExpression: 'pk = :pk',
        ExpressionAttributeValues: { ':pk': { S: `user#${member.userId}` } },
      });
      expect(Items).toEqual([]);
    }
    await owner.post('lamp', { brightness: 1 });
    expect(rig.system.aws.queue.messages).toHaveLength(1);
  });
}
