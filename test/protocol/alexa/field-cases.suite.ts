import { expect, test } from '@jest/globals';
import { gatewayError } from '../../../simulator/amazon/gateway.ts';
import { json } from '../../../simulator/http/messages.ts';
import { errorOf, LAMP, nameOf } from '../../support/system.ts';
import { celsius } from './support/case.ts';
import { deviceWith, stateIn } from './support/helpers.ts';

// Faults of a single interface, such as a fan with one mode or an oven set to 180 °C, are in that interface's cases.

const idsIn = (message) => message.event.payload.endpoints.map(({ endpointId }) => endpointId);

export function fieldCasesSuite(rig) {
  test('ids that Alexa does not take work, and stay distinct', async () => {
    const ids = ['küche-1', 'kuche-1', 'lamp.1', 'lamp_1', 'lamp 1', 'hub/2', 'hub%2F2'];
    const customer = await rig.customer();
    for (const id of ids) await customer.put(id);
    const endpointIds = idsIn(await customer.discover());
    expect(new Set(endpointIds).size).toBe(ids.length);

    for (const endpointId of endpointIds)
      await rig.system.alexa.send(customer.account, {
        endpointId,
        namespace: 'Alexa.PowerController',
        name: 'TurnOn',
      });
    expect(rig.cloud.commands.map(({ deviceId }) => deviceId).sort()).toEqual(ids.toSorted());
  });

  test.each([
    [
      'a cookie of 6,000 bytes in 3,000 characters',
      { cookie: { a: 'ü'.repeat(3000) } },
      /cookie: has 6008 bytes: the limit is 5000/,
    ],
    [
      'a capability listed twice',
      { capabilities: ['PowerController', 'Alexa.PowerController'] },
      /lists Alexa.PowerController twice/,
    ],
  ])('%s is refused', async (_title, members, reason) => {
    const { status, body } = await rig.stranger().put('lamp', { ...LAMP, ...members });
    expect([status, body.detail]).toEqual([400, expect.stringMatching(reason)]);
  });

  test('300 large devices are all discovered, and a 301st is refused', async () => {
    const user = rig.stranger();
    const cookie = { notes: 'x'.repeat(4900) };
    const ids = Array.from({ length: 300 }, (_, index) => `lamp-${index}`).sort();
    for (const id of ids) await user.put(id, { ...LAMP, cookie, additionalAttributes: { serialNumber: id } });
    const { status, body } = await user.put('one-more');
    expect([status, body.detail]).toEqual([400, expect.stringContaining('300')]);

    const customer = await rig.customer({ userId: user.userId });
    rig.awsCalls.length = 0;
    expect(idsIn(await customer.discover()).sort()).toEqual(ids);
    expect(rig.awsCalls.filter(({ action }) => action === 'Query').length).toBeGreaterThan(1);
  }, 120_000);

  test('devices that together pass the 256 KB of the gateway and the queue are reported in parts', async () => {
    const customer = await rig.customer();
    const ids = ['a', 'b', 'c', 'd'];
    for (const id of ids) await customer.put(id, { ...LAMP, notes: 'x'.repeat(90_000) });
    expect((await customer.reports()).flatMap(idsIn).sort()).toEqual(ids);
    expect(
      Math.max(...rig.calls('gateway').map(({ request }) => JSON.stringify(request).length)),
    ).toBeLessThan(256_000);
  });

  test('a removed device is reported as deleted, and its directives get NO_SUCH_ENDPOINT', async () => {
    const customer = await (await rig.customer()).owns('lamp');
    await rig.api('DELETE', customer.path('lamp'));
    expect((await customer.reports()).map((report) => [nameOf(report), idsIn(report)])).toEqual([
      ['DeleteReport', ['lamp']],
    ]);
    expect(errorOf(await customer.say('lamp', 'PowerController.TurnOn'))).toBe('NO_SUCH_ENDPOINT');
    expect(rig.cloud.commands).toEqual([]);
  });

  test('a listing that fails is an error, never an empty list or a removal', async () => {
    const customer = await (await rig.customer()).owns('lamp');
    rig.system.aws.service.interceptor = ({ headers }, proceed) =>
      headers['x-amz-target']?.endsWith('.Query')
        ? json(400, { __type: 'AccessDeniedException' })
        : proceed();
    expect(errorOf(await customer.discover())).toBe('INTERNAL_ERROR');
    rig.mend();
    expect(await customer.reports()).toEqual([]);
    expect(idsIn(await customer.discover())).toEqual(['lamp']);
  });

  test('a setpoint of null is left out, and the other properties are reported', async () => {
    const thermostat = deviceWith(['ThermostatController', 'TemperatureSensor'], {
      state: { targetSetpoint: celsius(20) },
    });
    const customer = await (await rig.customer()).owns('hall', thermostat);
    const known = { thermostatMode: 'HEAT', temperature: celsius(17) };
    await customer.post('hall', { targetSetpoint: null, ...known });

    const [{ event, context }] = await customer.reports();
    expect([stateIn(event.payload.change.properties), stateIn(context.properties)]).toEqual([
      known,
      { connectivity: 'OK' },
    ]);
    expect(stateIn((await customer.reportState('hall')).context.properties)).toEqual({
      ...known,
      connectivity: 'OK',
    });
  });

  test('a post of one band keeps the others', async () => {
    const bands = (BASS, TREBLE) =>
      Object.entries({ BASS, TREBLE }).map(([name, value]) => ({ name, value }));
    const speaker = deviceWith(['EqualizerController'], { state: { bands: bands(1, 2) } });
    const customer = await (await rig.customer()).owns('speaker', speaker);
    const post = async () => (await customer.post('speaker', { bands: [{ name: 'BASS', value: 5 }] })).body;
    expect(await post()).toMatchObject({ changed: ['bands'], ignored: [] });
    expect(await post()).toMatchObject({ changed: [], ignored: [] });
    const reported = (await customer.reports()).map(({ event }) => stateIn(event.payload.change.properties));
    expect(reported).toEqual([{ bands: bands(5, 2) }]);
  });

  test.each(['012', '021', '102', '120', '201', '210'])(
    'posts of single bands merge in the order %s',
    async (order) => {
      const bands = (levels) => Object.entries(levels).map(([name, value]) => ({ name, value }));
      const speaker = deviceWith(['EqualizerController'], {
        state: { bands: bands({ BASS: 0, TREBLE: 0 }) },
      });
      const customer = await (await rig.customer()).owns('speaker', speaker);
      rig.clock.advance(60_000);
      await customer.reports();
      const posts = [{ TREBLE: 1 }, { TREBLE: 2 }, { BASS: 3 }].map((levels, index) => [
        { bands: bands(levels) },
        { time: new Date(rig.clock.now() - 30_000 + 10_000 * index).toISOString() },
      ]);
      for (const index of order) await customer.post('speaker', ...posts[index]);
      const reported = (await customer.reports()).flatMap(({ event }) => event.payload.change.properties);
      expect(stateIn(reported).bands).toEqual(bands({ BASS: 3, TREBLE: 2 }));
    },
  );

  test('a share of 301 devices is told the limit, and not to share them all', async () => {
    const deviceIds = Array.from({ length: 301 }, (_, index) => index);
    const { body } = await rig.api('PUT', `/v1/users/${rig.stranger().userId}/members/guest`, { deviceIds });
    expect(body.detail).toBe('deviceIds: must have at most 300 entries, as a user has no more devices');
  });

  test('in a report that is retried, each property keeps its own timeOfSample', async () => {
    const customer = await (await rig.customer()).owns('lamp');
    rig.clock.advance(60_000);
    const [dimmedAt, switchedAt] = [40_000, 20_000].map((ago) =>
      new Date(rig.clock.now() - ago).toISOString(),
    );
    await customer.post('lamp', { brightness: 10 }, { time: dimmedAt });
    await customer.reports();

    rig.system.gateway.service.interceptor = () => gatewayError(503, 'SERVICE_UNAVAILABLE_EXCEPTION');
    await customer.post('lamp', { powerState: 'ON' }, { time: switchedAt });
    expect(await customer.reports()).toEqual([]);
    rig.mend();
    rig.clock.advance(120_000);

    const [{ event, context }] = await customer.reports();
    expect(event.payload.change.properties).toMatchObject([{ name: 'powerState', timeOfSample: switchedAt }]);
    expect(context.properties.find(({ name }) => name === 'brightness').timeOfSample).toBe(dimmedAt);
  });
}
