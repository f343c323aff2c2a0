import { expect, test } from '@jest/globals';
import { toEndpointId } from '../../../protocol/alexa/endpoint-id.ts';
import { MINUTE } from '../../../protocol/durations.ts';
import { errorOf, LAMP, nameOf } from '../../support/customer.ts';
import { deviceWith, warningsIn } from './support/helpers.ts';

const ID = 'lamp 1';
const ENCODED = toEndpointId(ID);
const KEPT = { ...LAMP, endpointId: ID };

const idsIn = ({ event }) =>
  (event.endpoint ? [event.endpoint] : event.payload.endpoints).map(({ endpointId }) => endpointId);
const heard = async (customer) =>
  (await customer.reports()).map((message) => `${nameOf(message)} ${idsIn(message)}`);

export function keptIdsSuite(rig) {
  const turnOn = (customer, endpointId) =>
    rig.system.alexa.send(customer.account, {
      endpointId,
      namespace: 'Alexa.PowerController',
      name: 'TurnOn',
    });
  const remove = (customer) => rig.api('DELETE', customer.path(ID));

  test('is in every message of a new device, and is the only id that reaches it', async () => {
    const customer = await rig.customer();
    expect(
      warningsIn(
        await customer.put(ID, { ...KEPT, capabilities: [...LAMP.capabilities, 'DoorbellEventSource'] }),
      ),
    ).toEqual([]);
    expect(errorOf(await turnOn(customer, ENCODED))).toBe('NO_SUCH_ENDPOINT');
    expect(idsIn(await turnOn(customer, ID))).toEqual([ID]);
    expect(rig.cloud.commands.map(({ deviceId }) => deviceId)).toEqual([ID]);
    expect(await heard(customer)).toEqual([`AddOrUpdateReport ${ID}`, `ChangeReport ${ID}`]);
    await rig.api('POST', customer.path(ID, '/events'), { name: 'DoorbellPress' });
    expect(await heard(customer)).toEqual([`DoorbellPress ${ID}`]);
    await remove(customer);
    expect(await heard(customer)).toEqual([`DeleteReport ${ID}`]);
  });

  test('stays when a later PUT leaves it out', async () => {
    const customer = await (await rig.customer()).owns(ID, KEPT);
    expect((await customer.put(ID, LAMP)).body.endpointId).toBe(ID);
    expect(await heard(customer)).toEqual([]);
  });

  test('does not replace the encoded id of a stored device', async () => {
    const customer = await (await rig.customer()).owns(ID, LAMP);
    expect(warningsIn(await customer.put(ID, KEPT))).toEqual([
      expect.stringContaining(`endpointId: stays ${ENCODED}`),
    ]);
    expect(await heard(customer)).toEqual([]);
    expect(errorOf(await turnOn(customer, ID))).toBe('NO_SUCH_ENDPOINT');
    expect(nameOf(await turnOn(customer, ENCODED))).toBe('Response');
  });

  test('is not said to be known to Alexa, for a user with no grant', async () => {
    const [owner, member] = [rig.stranger(), rig.stranger()];
    await member.put(ID, LAMP);
    expect(warningsIn(await member.put(ID, KEPT))).toEqual([
      expect.stringContaining(`stays ${ENCODED}, under which the device is already stored.`),
    ]);
    await owner.put('lamp', LAMP);
    await rig.api('PUT', `/v1/users/${owner.userId}/members/${member.userId}`, {});
    await rig.settle();
    expect(warningsIn(await member.put('lamp', { ...LAMP, endpointId: 'lamp' }))).toEqual([
      expect.stringMatching(/becomes \S+#lamp, as a device that was shared/),
    ]);
  });

  test('is encoded, with a warning, where Alexa would refuse it', async () => {
    const answer = await rig.stranger().put('lamp.1', { ...LAMP, endpointId: 'lamp.1' });
    expect(warningsIn(answer)).toEqual([
      expect.stringContaining(`endpointId: becomes ${toEndpointId('lamp.1')}`),
    ]);
  });

  test.each([
    ['at once', 0],
    ['after a backlog', 2 * MINUTE],
  ])('leaves no ghost when a device comes back under its other id, %s', async (_title, delay) => {
    const customer = await (await rig.customer()).owns(ID, LAMP);
    await remove(customer);
    await customer.put(ID, KEPT);
    rig.clock.advance(delay);
    expect((await heard(customer)).slice(0, 2)).toEqual([
      `DeleteReport ${ENCODED}`,
      `AddOrUpdateReport ${ID}`,
    ]);
  });

  test('is in the DeleteReport after a backlog, and when its user is erased', async () => {
    const [late, erased] = [await rig.settledCustomer(), await rig.settledCustomer()];
    for (const customer of [late, erased]) await customer.owns(ID, KEPT);
    await remove(late);
    rig.clock.advance(2 * MINUTE);
    await rig.api('DELETE', `/v1/users/${erased.userId}`);
    await rig.settle({ within: MINUTE });
    expect([await heard(late), await heard(erased)]).toEqual([
      [`DeleteReport ${ID}`],
      [`DeleteReport ${ID}`],
    ]);
  });

  test('lets an endpoint name a related one with a space, also when it is read and sent back', async () => {
    const customer = rig.stranger();
    const relationships = { isConnectedBy: { endpointId: 'hub 1' } };
    const { body } = await customer.put(
      'plug',
      deviceWith(['PowerController'], { endpointId: 'plug', relationships }),
    );
    expect((await customer.put('plug', body)).body.relationships).toEqual(relationships);
    const own = await customer.put('other', deviceWith(['PowerController'], { relationships }));
    expect(own.body.relationships.isConnectedBy.endpointId).toBe(toEndpointId('hub 1'));
  });
}
