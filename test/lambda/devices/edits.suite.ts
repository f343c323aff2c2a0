import { expect, test } from '@jest/globals';
import { SECOND } from '../../../protocol/durations.ts';
import { LOCK } from '../../support/devices.ts';
import { holdAnswer } from '../../support/faults.ts';
import { LAMP, nameOf } from '../../support/system.ts';
import { holdCall, rig } from './households/support.ts';

const LOCKED = { ...LOCK, state: { lockState: 'LOCKED' } };
const read = async (user, id) => (await rig.api('GET', user.path(id))).body;
const patch = (user, id, body) =>
  rig.api('PATCH', user.path(id), body, { 'content-type': 'application/merge-patch+json' });

/** Holds a PATCH between its read of the device and its write, while `meanwhile` runs. */
async function slowPatch(user, id, body, meanwhile) {
  const write = holdCall('UpdateItem', user, `device#${id}`);
  const patching = patch(user, id, body);
  await write.arrived;
  rig.clock.advance(10);
  await meanwhile();
  write.release();
  return patching;
}

export function patches() {
  test('merges objects, removes what is null, replaces lists, and reports only the definition', async () => {
    const user = await (await rig.settledCustomer()).owns('a lamp', { ...LAMP, cookie: { a: '1', b: '2' } });
    const changes = { friendlyName: 'Porch', displayCategories: ['SWITCH'] };
    const { status, body } = await patch(user, 'a lamp', { ...changes, cookie: { a: null, c: '3' } });
    expect([status, body.cookie]).toEqual([200, { b: '2', c: '3' }]);
    expect(await read(user, 'a lamp')).toMatchObject({
      ...changes,
      state: LAMP.state,
    });
    expect((await user.reports()).map(nameOf)).toEqual(['AddOrUpdateReport']);
    await patch(user, 'a lamp', {});
    expect(await user.reports()).toEqual([]);
  });

  test.each([
    [{ state: { brightness: 1 } }, /^state: .*POST/],
    [{ friendlyName: null }, /^friendlyName: /],
    [{ deviceId: 'other' }, /^deviceId: /],
    [[{ op: 'replace', path: '/friendlyName', value: 'Porch' }], /JSON Merge Patch/],
    [undefined, /JSON Merge Patch/],
  ])('refuses %j, and changes nothing', async (body, detail) => {
    const user = await rig.stranger().owns('lamp');
    const before = await read(user, 'lamp');
    expect((await patch(user, 'lamp', body)).body).toMatchObject({
      status: 400,
      detail: expect.stringMatching(detail),
    });
    expect(await read(user, 'lamp')).toEqual(before);
  });

  test('keeps a post and another PATCH that overtake it', async () => {
    const user = await rig.stranger().owns('door', LOCKED);
    const { body } = await slowPatch(user, 'door', { friendlyName: 'Gate' }, async () => {
      await user.post('door', { lockState: 'UNLOCKED' });
      await patch(user, 'door', { description: 'Iron' });
    });
    expect(body).toMatchObject({
      friendlyName: 'Gate',
      description: 'Iron',
      state: { lockState: 'UNLOCKED' },
    });
  });

  test('does not bring back a device that is deleted meanwhile', async () => {
    const user = await rig.stranger().owns('lamp');
    const answer = await slowPatch(user, 'lamp', { friendlyName: 'Porch' }, () =>
      rig.api('DELETE', user.path('lamp')),
    );
    expect([answer.status, (await read(user, 'lamp')).status]).toEqual([404, 404]);
  });

  test("a seller's edit during a sale does not keep the lock", async () => {
    const [seller, buyer] = [await rig.stranger().owns('sold', { ...LOCK, exclusive: true }), rig.stranger()];
    const eviction = holdCall('UpdateItem', seller, 'device#sold');
    const buying = buyer.put('sold', { ...LOCK, exclusive: true });
    await eviction.arrived;
    rig.clock.advance(10);
    expect((await patch(seller, 'sold', { friendlyName: 'Mine' })).status).toBe(200);
    eviction.release();
    expect([(await buying).status, (await read(seller, 'sold')).status]).toEqual([201, 404]);
  });

  test('makes a stored device exclusive, unless a later request claims it first', async () => {
    const [first, second] = [
      await rig.stranger().owns('twin', LOCK),
      await rig.stranger().owns('twin', LOCK),
    ];
    const answer = await slowPatch(first, 'twin', { exclusive: true }, () =>
      patch(second, 'twin', { exclusive: true }),
    );
    expect(answer.status).toBe(409);
    expect([(await read(first, 'twin')).exclusive, (await read(second, 'twin')).exclusive]).toEqual([
      undefined,
      true,
    ]);
  });
}

export function roundTrips() {
  test.each([
    ['after the GET', 0],
    ['before the GET, and posted late', -20 * SECOND],
  ])('a lock that is opened %s stays open', async (_when, offset) => {
    const user = await (await rig.settledCustomer()).owns('door', LOCKED);
    rig.clock.advance(30 * SECOND);
    const device = await read(user, 'door');
    await user.post(
      'door',
      { lockState: 'UNLOCKED', connectivity: 'UNREACHABLE' },
      { time: rig.clock.now() + offset },
    );
    await user.reports();
    const { body } = await user.put('door', { ...device, friendlyName: 'Gate' });
    expect(body.state).toEqual({ lockState: 'UNLOCKED', connectivity: 'UNREACHABLE' });
    expect((await user.reports()).map(nameOf)).toEqual(['AddOrUpdateReport']);
  });

  test('a command that is under way at the GET still counts', async () => {
    const user = await (await rig.customer()).owns('door', LOCKED);
    const webhook = holdAnswer(rig.cloud.service, ({ body }) => body.includes('Unlock'));
    const asking = user.say('door', 'LockController.Unlock');
    await webhook.arrived;
    await user.put('door', await read(user, 'door'));
    webhook.release();
    await asking;
    expect(await user.stored('door')).toMatchObject({ lockState: 'UNLOCKED' });
  });

  test('a value that the backend edits counts as a change made now', async () => {
    const user = await rig.stranger().owns('lamp');
    await user.post('lamp', { brightness: 7 });
    const device = await read(user, 'lamp');
    const { body } = await user.put('lamp', { ...device, state: { ...device.state, brightness: 8 } });
    expect(body.state.brightness).toBe(8);
  });

  test('a copy under another user keeps its dates, and a bad date is refused', async () => {
    const device = await read(await rig.stranger().owns('lamp'), 'lamp');
    rig.clock.advance(SECOND);
    expect((await rig.stranger().put('lamp', device)).body.readings).toEqual(device.readings);
    const readings = { brightness: { value: 50, time: 'yesterday' } };
    const { body } = await rig.stranger().put('lamp', { ...device, readings });
    expect(body.errors).toMatchObject([{ field: 'readings.brightness.time' }]);
  });
}
