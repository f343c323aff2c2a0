import { expect, test } from '@jest/globals';
import { failAws } from '../../../support/faults.ts';
import { LAMP } from '../../../support/system.ts';
import { discovered, heard, household, rig, share, turnOn, unshare } from './support.ts';

const commanded = () => rig.cloud.commands.map(({ userId, deviceId }) => `${userId} ${deviceId}`);

export function ids() {
  test('a shared device yields to one that was there, and keeps its new id when that one goes', async () => {
    const [owner, member] = [await rig.stranger().owns('lamp'), await (await rig.customer()).owns('lamp')];
    await share(owner, member);
    const [own, alias] = await discovered(member);
    expect([own, alias]).toEqual(['lamp', expect.stringMatching(/^shared-/)]);
    await turnOn(member, own);
    await turnOn(member, alias);
    expect(commanded()).toEqual([`${member.userId} lamp`, `${owner.userId} lamp`]);
    await member.reports();

    await rig.api('DELETE', member.path('lamp'));
    await share(owner, member);
    await owner.post('lamp', { brightness: 1 });
    expect((await heard(member)).sort()).toEqual([`ChangeReport ${alias}`, 'DeleteReport lamp']);
    expect(await discovered(member)).toEqual([alias]);
  });

  test("a member's own device yields to a shared one that was there, and each is reported by itself", async () => {
    const { owner, member } = await household();
    expect((await member.put('lamp')).status).toBe(201);
    expect(await heard(member)).toEqual(['AddOrUpdateReport =b64=#lamp']);
    await turnOn(member, 'lamp');
    await turnOn(member, '=b64=#lamp');
    expect(commanded()).toEqual([`${owner.userId} lamp`, `${member.userId} lamp`]);
    expect((await heard(member)).sort()).toEqual(['ChangeReport =b64=#lamp', 'ChangeReport lamp']);

    await unshare(owner, member);
    await member.put('lamp', { ...LAMP, friendlyName: 'Mine', state: {} });
    expect(await heard(member)).toEqual(['DeleteReport lamp', 'AddOrUpdateReport =b64=#lamp']);
  });

  test('a shared device moves aside for one that a release without households put under its id', async () => {
    const { owner, member } = await household();
    await member.put('lamp');
    // Such a release keeps the shared-device entry, and gives its own device the same endpoint id.
    const { tables } = rig.system.aws;
    const Key = { pk: { S: `user#${member.userId}` }, sk: { S: 'device#lamp' } };
    const { Item } = await tables.call('GetItem', { TableName: 'devices', Key });
    await tables.call('PutItem', {
      TableName: 'devices',
      Item: { ...Item, doc: { S: Item.doc.S.replaceAll('=b64=#', '') } },
    });
    expect([await discovered(member), await heard(member)]).toEqual([['lamp'], ['AddOrUpdateReport lamp']]);

    await owner.post('lamp', { brightness: 1 });
    await rig.drain();
    const [own, alias] = await discovered(member);
    expect([own, member.alexaSees(alias).brightness]).toEqual(['lamp', 1]);
  });

  test('a device that is back under another id is not announced under its former one', async () => {
    const { owner, member } = await household();
    await unshare(owner, member);
    failAws(rig, { action: 'SendMessage' });
    await member.put('lamp');
    await rig.api('DELETE', member.path('lamp'));
    rig.mend();
    expect(await heard(member)).toEqual(['DeleteReport lamp']);
    await member.put('lamp');
    expect(await heard(member)).toEqual([
      'DeleteReport =b64=#lamp',
      'AddOrUpdateReport lamp',
      'ChangeReport lamp',
    ]);
  });

  test('of two owners with one id, the second yields', async () => {
    const { member } = await household();
    const second = await rig.stranger().owns('lamp');
    await share(second, member);
    const [first, alias] = await discovered(member);
    await turnOn(member, alias);
    expect([first, commanded()]).toEqual(['lamp', [`${second.userId} lamp`]]);
  });

  test('the original takes over the id of a deleted copy, whose DeleteReport does not take it away', async () => {
    const [owner, member] = [await rig.stranger().owns('lamp'), await (await rig.customer()).owns('lamp')];
    await rig.api('DELETE', member.path('lamp'));
    await share(owner, member);
    expect(await heard(member)).toEqual(['AddOrUpdateReport lamp', 'ChangeReport lamp']);
    await turnOn(member, 'lamp');
    expect(commanded()).toEqual([`${owner.userId} lamp`]);
  });

  test('a device that passes from the owner to the member keeps its id once Alexa has its DeleteReport', async () => {
    const { owner, member } = await household();
    await rig.api('DELETE', owner.path('lamp'));
    expect(await heard(member)).toEqual(['DeleteReport lamp']);
    await member.put('lamp');
    expect(await heard(member)).toEqual(['AddOrUpdateReport lamp']);
  });

  test('a device that passes from the owner to the member sooner gets another id', async () => {
    const { owner, member } = await household();
    await rig.api('DELETE', owner.path('lamp'));
    await member.put('lamp');
    expect((await heard(member)).sort()).toEqual(['AddOrUpdateReport =b64=#lamp', 'DeleteReport lamp']);
  });
}
