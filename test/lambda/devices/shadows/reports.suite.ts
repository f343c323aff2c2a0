import { describe, expect, test } from '@jest/globals';
import { SENSOR } from '../../../support/devices.ts';
import { failAws, holdAnswer } from '../../../support/faults.ts';
import { pass } from '../../../support/passing-time.ts';
import { changedIn, errorOf, LAMP, nameOf } from '../../../support/system.ts';
import { warningsOf } from '../../../support/warnings.ts';
import { DARK, home, Thing } from './support.ts';

const HOUR = 3_600_000;

export function reportsSuite(rig) {
  const changes = async (user) => (await user.reports()).map(changedIn);
  const ingestCalls = () =>
    rig.awsCalls.filter(({ caller }) => caller === 'ingest').map(({ action }) => action);

  /** Delivers the messages that `act` causes in the order of these indexes. */
  async function inOrder(indexes, act) {
    const held = rig.system.topicRules.hold();
    act();
    held.splice(0, held.length, ...indexes.map((index) => held[index]));
    await rig.system.topicRules.release();
  }

  describe('PUT', () => {
    test('starts a device from its shadow, reports no change, and can take its own answer', async () => {
      const user = await rig.customer();
      const thing = new Thing(rig, { relay: { on: true }, level: 255, rssi: -60 });
      await user.reports();
      const { body } = await user.put(thing.id, LAMP);
      expect(body).toMatchObject({
        shadow: { thing: thing.id },
        state: { powerState: 'ON', brightness: 100 },
      });
      const reports = await user.reports();
      expect(reports.map(nameOf)).toEqual(['AddOrUpdateReport']);
      expect(reports[0].event.payload.endpoints[0]).not.toHaveProperty('shadow');
      expect((await user.put(thing.id, body)).status).toBe(200);
      expect(await user.reports()).toEqual([]);
    });

    test('misses no update that comes while it stores the device', async () => {
      const user = await rig.customer();
      const thing = new Thing(rig);
      const { arrived, release } = holdAnswer(rig.system.aws.service, ({ path }) => path.endsWith('/shadow'));
      const put = user.put(thing.id, LAMP);
      await arrived;
      thing.report({ level: 255 });
      await rig.system.topicRules.idle();
      release();
      await put;
      expect((await user.stored(thing.id)).brightness).toBe(100);
    });

    test.each([
      [null, ['shadow']],
      [{ level: 999 }, ['shadow.keys.powerState', 'shadow.keys.brightness']],
    ])('warns if reported is %j', async (reported, fields) => {
      const { status, body } = await rig.stranger().put(new Thing(rig, reported).id, LAMP);
      expect([status, warningsOf(body).map(({ field }) => field)]).toEqual([201, fields]);
    });

    test.each([
      ['hub/2', undefined, 'shadow.thing'],
      ['lamp', { thing: 'a b' }, 'shadow.thing'],
      ['lamp', true, 'shadow'],
      ['lamp', { keys: { lockState: {} } }, 'shadow.keys.lockState'],
      ['lamp', { keys: { brightness: { path: 'relay' } } }, 'shadow.keys.powerState'],
    ])('refuses %s with the shadow %j', async (id, shadow, field) => {
      const { status, body } = await rig.stranger().put(id, { ...LAMP, shadow });
      expect([status, body.errors[0].field]).toEqual([400, field]);
    });

    test('stores nothing while the shadow cannot be read', async () => {
      const user = rig.stranger();
      failAws(rig, { action: 'GetThingShadow' });
      expect((await user.put('unread', LAMP)).status).toBe(503);
      expect((await rig.api('GET', user.path('unread'))).status).toBe(404);
    });

    test('needs no exclusive to take an exclusive device on the same thing, or to stay exclusive', async () => {
      const { user: seller, id } = await home(rig, { ...LAMP, exclusive: true });
      const buyer = await rig.customer();
      const put = (changes) => {
        rig.clock.advance(5);
        return buyer.put(id, { ...LAMP, ...changes });
      };
      for (const shadow of [false, { thing: 'another' }]) expect((await put({ shadow })).status).toBe(409);
      expect((await put()).status).toBe(201);
      expect(await seller.stored(id)).toBeUndefined();
      await put({ exclusive: true });
      expect((await put()).body.warnings.map(({ field }) => field)).not.toContain('exclusive');
    });

    test('takes a thing from its former owner, under whatever id', async () => {
      const { user: seller, thing, id } = await home(rig);
      const buyer = await (await rig.customer()).owns('bought', { ...LAMP, shadow: { thing: id } });
      expect(errorOf(await seller.say(id, 'PowerController.TurnOn'))).toBe('NO_SUCH_ENDPOINT');
      thing.report({ level: 255, userId: seller.userId });
      expect(await changes(buyer)).toEqual([{ brightness: 100 }]);
      expect((await seller.reports()).map(nameOf)).toEqual(['DeleteReport']);
    });
  });

  test('a PATCH of the keys reads the same version anew', async () => {
    const { user, id } = await home(rig);
    rig.clock.advance(5000);
    await user.post(id, { brightness: 7 });
    const keys = { brightness: { path: 'level', range: [0, 128] } };
    const { body } = await rig.api('PATCH', user.path(id), { shadow: { keys } });
    expect([body.shadow, (await user.stored(id)).brightness]).toEqual([{ thing: id, keys }, 100]);
  });

  test('an import gives a device its shadow, as PUT does', async () => {
    const user = await rig.customer();
    const thing = new Thing(rig);
    const entries = [
      { userId: user.userId, deviceId: 'old', body: { ...LAMP, shadow: { thing: thing.id } } },
    ];
    await rig.system.lambdas.admin({ action: 'import-devices', entries, dryRun: false });
    await user.reports();
    thing.report({ level: 255 });
    expect(await changes(user)).toEqual([{ brightness: 100 }]);
  });

  describe('an update of reported', () => {
    test('counts by its version, however late and often it comes', async () => {
      const { user, thing, id } = await home(rig);
      await inOrder([2, 0, 1, 2, 0], () => {
        for (const level of [0, 51, 255]) thing.report({ level });
      });
      expect((await user.stored(id)).brightness).toBe(100);
    });

    test('that overtakes the one before it loses no pulse', async () => {
      const keys = { contact: { path: 'open', values: { DETECTED: true, NOT_DETECTED: false } } };
      const sensor = { ...SENSOR, capabilities: ['ContactSensor'], shadow: { keys } };
      const { user, thing } = await home(rig, sensor, { open: false });
      await inOrder([1, 0], () => {
        for (const open of [true, false]) thing.report({ open });
      });
      expect(await changes(user)).toEqual([
        { detectionState: 'DETECTED' },
        { detectionState: 'NOT_DETECTED' },
      ]);
    });

    test("is caused by the maker's app if it follows that app's desired, and otherwise by a hand", async () => {
      const { user, thing } = await home(rig);
      thing.desire({ level: 255 });
      await rig.system.topicRules.idle();
      thing.report({ relay: { on: true } });
      const causes = (await user.reports()).map(({ event }) => event.payload.change.cause.type);
      expect(causes).toEqual(['APP_INTERACTION', 'PHYSICAL_INTERACTION']);
    });

    test('with a value that does not fit loses that value alone', async () => {
      const { user, thing } = await home(rig);
      thing.report({ level: 'bright', relay: { on: true } });
      thing.report({ rssi: -70 });
      expect(await changes(user)).toEqual([{ powerState: 'ON' }]);
      expect(rig.logs('Shadow value dropped')).toMatchObject([{ key: 'brightness' }]);
      expect(rig.metric('ShadowValuesDropped')).toBe(1);
    });

    test.each([
      ['no mapped change', (thing) => thing.report({ ...DARK, rssi: -70 }), ['GetItem', 'GetItem']],
      ['only desired', (thing) => thing.desire({ led: 1 }), []],
      [
        "nobody's thing",
        ({ iot }) => iot.shadows.update({ thing: 'x' }, { state: { reported: DARK } }),
        ['GetItem'],
      ],
    ])('of %s costs no write', async (_title, act, calls) => {
      const { thing } = await home(rig);
      thing.obey = () => undefined;
      rig.clock.advance(2000);
      rig.awsCalls.length = 0;
      act(thing);
      await rig.system.topicRules.idle();
      expect(ingestCalls()).toEqual(calls);
    });
  });

  describe('presence', () => {
    const [OK, UNREACHABLE] = ['OK', 'UNREACHABLE'].map((value) => ({ connectivity: { value } }));

    test('marks a device unreachable after 5 s away, and reachable when it is back', async () => {
      const { user, thing } = await home(rig);
      thing.connection.disconnect('MQTT_KEEP_ALIVE_TIMEOUT');
      await pass(rig, 3000);
      expect(await changes(user)).toEqual([]);
      await pass(rig, 3000);
      expect(await changes(user)).toEqual([UNREACHABLE]);
      thing.connect();
      expect(await changes(user)).toEqual([OK]);
    });

    test.each([
      ['a quick reconnect', [0, 1]],
      ['a late disconnect', [1, 0]],
    ])('takes %s for no outage', async (_title, order) => {
      const { user, thing } = await home(rig);
      await inOrder(order, () => thing.connect());
      await pass(rig, 8000, { step: 2000 });
      expect(await changes(user)).toEqual([]);
    });

    test.each([
      ['a new id after an outage', ['+a', '-a', '+b'], 'OK'],
      ["the old id's timeout after the new id has connected", ['+a', '+b', '-a'], 'OK'],
      ["the new id's end", ['+a', '+b', '-a', '-b'], 'UNREACHABLE'],
      ["an old id's connect that comes again", ['+a', '+b', '-b', '+a'], 'UNREACHABLE'],
    ])('follows a thing whose client id changes through %s', async (_title, events, connectivity) => {
      const { user, thing, id } = await home(rig);
      const times = {};
      for (const event of events) {
        rig.clock.advance(1000);
        times[event] ??= rig.clock.now();
        const body = { thingName: thing.id, versionNumber: 0, timestamp: times[event] };
        await rig.system.lambdas.ingest({
          iotTopic: `$aws/events/presence/${event[0] === '+' ? 'connected' : 'disconnected'}/${event[1]}`,
          iotPayload: Buffer.from(JSON.stringify(body)).toString('base64'),
          iotTime: rig.clock.now(),
        });
        if (event[0] === '-') await pass(rig, 6000, { step: 2000 });
      }
      expect((await user.stored(id)).connectivity).toBe(connectivity);
    });

    test('ignores a connect that comes after its own disconnect', async () => {
      const { user, thing, id } = await home(rig);
      const held = rig.system.topicRules.hold();
      thing.connect();
      thing.connection.disconnect();
      const late = held[1];
      await rig.system.topicRules.release();
      await pass(rig, 6000, { step: 2000 });
      await rig.system.lambdas.ingest({ ...late, iotTime: rig.clock.now() });
      expect((await user.stored(id)).connectivity).toBe('UNREACHABLE');
    });
  });

  test('a lower number counts once AWS has begun to number afresh', async () => {
    const { user, thing, id } = await home(rig);
    for (const level of [1, 2, 3]) thing.report({ level });
    thing.connect();
    thing.connection.disconnect();
    await pass(rig, 6000, { step: 2000 });
    thing.iot.shadows.delete(thing.shadow);
    rig.clock.advance(49 * HOUR);
    thing.connect();
    thing.report({ level: 255 });
    await rig.system.topicRules.idle();
    expect(thing.iot.shadows.peek(thing.shadow).version).toBe(1);
    expect(await user.stored(id)).toMatchObject({ brightness: 100, connectivity: 'OK' });
  });
}
