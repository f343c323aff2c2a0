import { expect, test } from '@jest/globals';
import { MINUTE, SECOND } from '../../../../protocol/durations.ts';
import { itemsNaming } from '../../../support/items.ts';
import { pass } from '../../../support/passing-time.ts';
import { rig, share } from './support.ts';

/** Gives both a lamp and a fan. The first shares the fan alone. */
async function furnish(sharer, loner) {
  for (const owner of [sharer, loner]) await (await owner.owns('lamp')).owns('fan');
  await share(sharer, await rig.customer(), { deviceIds: ['fan'] });
  await pass(rig, 3 * MINUTE, { step: 10 * SECOND });
}

/** How often each AWS call is made, from a change of the lamp to its report. */
async function callsForChange(owner, brightness) {
  rig.awsCalls.length = 0;
  await owner.post('lamp', { brightness });
  await rig.drain();
  const counts = {};
  for (const { caller, action } of rig.awsCalls)
    counts[`${caller} ${action}`] = (counts[`${caller} ${action}`] ?? 0) + 1;
  return counts;
}

export function cost() {
  test('a change to an unshared device takes the AWS calls and messages of an owner who shares nothing', async () => {
    const [sharer, loner] = [await rig.customer(), await rig.customer()];
    await furnish(sharer, loner);
    const expected = await callsForChange(loner, 1);
    expect(expected).toMatchObject({ 'ingest SendMessage': 1 });
    expect(await callsForChange(sharer, 1)).toEqual(expected);
  });

  test('the item of an unshared device grows no more than that of an owner who shares nothing', async () => {
    const owners = [await rig.customer({ userId: 'sharer' }), await rig.customer({ userId: 'single' })];
    await furnish(...owners);
    for (let brightness = 1; brightness <= 30; brightness++)
      for (const owner of owners) await callsForChange(owner, brightness);
    const sizeOf = async (owner) =>
      (await itemsNaming(owner)).find(({ sk }) => sk.S === 'device#lamp').doc.S.length;
    expect(await sizeOf(owners[0])).toBeLessThan(1.1 * (await sizeOf(owners[1])));
  });

  test('an owner with a member and no grant is still answered `linked` for an unshared device, at no cost', async () => {
    const [sharer, loner] = [rig.stranger(), rig.stranger()];
    await furnish(sharer, loner);
    const answers = [
      await sharer.post('lamp', { brightness: 1 }),
      await loner.post('lamp', { brightness: 1 }),
    ];
    expect(answers.map(({ body }) => body.linked)).toEqual([true, false]);
    await rig.drain();
    expect(await callsForChange(sharer, 2)).toEqual(await callsForChange(loner, 2));
  });
}
