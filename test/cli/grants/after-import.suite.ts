import { expect, test } from '@jest/globals';
import { MINUTE, SECOND } from '../../../protocol/durations.ts';
import { awsCallOf } from '../../../simulator/aws/local-aws.ts';
import { userPath } from '../../../simulator/home/backend.ts';
import { SENSOR } from '../../support/devices.ts';
import { holdAnswer } from '../../support/faults.ts';
import { lastingItemsNaming } from '../../support/items.ts';
import { pass } from '../../support/passing-time.ts';
import { changedIn, nameOf } from '../../support/system.ts';

export function afterImportSuite(rig, operator) {
  const passMinutes = (minutes) => pass(rig, minutes * MINUTE, { step: 10 * SECOND });

  test('a user who is deleted while their token is refreshed stays deleted', async () => {
    const customer = await operator.earlierCustomer({ userId: 'deleted-meanwhile' }).owns('lamp');
    const refresh = holdAnswer(rig.system.lwa.service);
    const importing = operator.import([customer]);
    await refresh.arrived;
    await rig.api('DELETE', userPath(customer.userId));
    refresh.release();
    const { verdicts } = await importing;
    await passMinutes(5);
    expect([verdicts, await customer.status()]).toEqual([['being-erased'], { linked: false, grants: [] }]);
    expect(await lastingItemsNaming(customer)).toEqual([]);
  });

  test("a token that is imported while the deletion's first write is on its way is deleted too", async () => {
    const customer = await operator.earlierCustomer().owns('lamp');
    const read = holdAnswer(rig.system.aws.service, (request) => awsCallOf(request).resource === 'grants');
    const deleting = rig.api('DELETE', userPath(customer.userId));
    await read.arrived;
    rig.clock.advance(10);
    expect((await operator.import([customer])).verdicts).toEqual(['imported']);
    read.release();
    await deleting;
    await passMinutes(5);
    expect(await lastingItemsNaming(customer)).toEqual([]);
  });

  test('a deleted user who had no grant is being-erased until the erasure is done', async () => {
    const customer = await operator.earlierCustomer().owns('lamp');
    await rig.api('DELETE', userPath(customer.userId));
    expect((await operator.import([customer])).verdicts).toEqual(['being-erased']);
    await passMinutes(5);
    expect((await operator.import([customer])).verdicts).toEqual(['imported']);
  });

  test('a user who spoke with no grant gets one report, with its cause, when a window opens', async () => {
    const customer = await operator.earlierCustomer().owns('window', SENSOR);
    await customer.discover();
    expect((await operator.import([customer])).verdicts).toEqual(['imported']);
    await customer.post('window', { contact: 'DETECTED' });
    await passMinutes(3);
    const reports = await customer.reports();
    expect(reports.map((each) => [nameOf(each), each.event.payload.change?.cause.type])).toEqual([
      ['ChangeReport', 'PHYSICAL_INTERACTION'],
    ]);
    expect(changedIn(reports[0])).toEqual({ detectionState: 'DETECTED' });
  });

  test("an imported grant starts no resync, for itself or for the user's other grant", async () => {
    const linked = await (await rig.customer({ region: 'EU' })).owns('lamp');
    await passMinutes(3);
    await linked.reports();
    const imported = operator.earlierCustomer({ userId: linked.userId });
    expect((await operator.import([imported])).verdicts).toEqual(['imported']);
    await passMinutes(3);
    expect([await linked.reports(), await imported.reports()]).toEqual([[], []]);
  });

  test('an imported grant starts no resync for a user who spoke with no grant', async () => {
    const customer = await (await operator.earlierCustomer().owns('lamp')).owns('fan');
    await customer.discover();
    expect((await operator.import([customer])).verdicts).toEqual(['imported']);
    await passMinutes(3);
    await customer.post('lamp', { powerState: 'ON' });
    await passMinutes(3);
    expect((await customer.reports()).map(changedIn)).toEqual([{ powerState: 'ON' }]);
  });
}
