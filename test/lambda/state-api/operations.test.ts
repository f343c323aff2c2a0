import { describe, expect, test } from '@jest/globals';
import { userPath } from '../../../simulator/home/backend.ts';
import { DOORBELL, SENSOR } from '../../support/devices.ts';
import { failAws, keepAnswering } from '../../support/faults.ts';
import { changedIn, LAMP, nameOf, useSystem, valuesOf } from '../../support/system.ts';

const rig = useSystem();
const lampOwner = async () => (await rig.customer()).owns('lamp');
const everythingStored = async () =>
  JSON.stringify([await rig.system.aws.tables.scan('devices'), await rig.system.aws.tables.scan('grants')]);

describe('devices', () => {
  test('PUT creates, then replaces, and tells Alexa only of a change', async () => {
    const customer = await rig.customer();
    expect((await customer.put('lamp')).status).toBe(201);
    expect((await customer.reports()).map(nameOf)).toEqual(['AddOrUpdateReport']);
    expect((await customer.put('lamp')).status).toBe(200);
    expect(await customer.reports()).toEqual([]);
    await customer.put('lamp', { ...LAMP, friendlyName: 'Reading lamp' });
    expect((await customer.reports()).map(({ event }) => event.payload.endpoints[0].friendlyName)).toEqual([
      'Reading lamp',
    ]);
  });

  test('a replaced device keeps the state of the capabilities that remain', async () => {
    const customer = await lampOwner();
    await customer.post('lamp', { powerState: 'ON' });
    await customer.put('lamp', { ...LAMP, capabilities: ['PowerController'], state: undefined });
    expect(await customer.stored('lamp')).toEqual({ powerState: 'ON', connectivity: 'OK' });
  });

  test('what GET and PUT give can be sent back, and changes nothing', async () => {
    const customer = await rig.customer();
    const put = await customer.put('hub/2');
    await customer.reports();
    const { body } = await rig.api('GET', customer.path('hub/2'));
    expect(body).toMatchObject({ deviceId: 'hub/2', friendlyName: 'Desk lamp', state: LAMP.state });
    expect(JSON.stringify(body)).not.toContain('=b64=');
    expect((await rig.api('GET', `${userPath(customer.userId)}/devices`)).body).toEqual({ devices: [body] });
    for (const device of [body, put.body]) expect((await customer.put('hub/2', device)).status).toBe(200);
    expect(await customer.reports()).toEqual([]);
  });

  test('a deleted device is gone from every route, and DELETE can be repeated', async () => {
    const customer = await lampOwner();
    for (const _ of [1, 2]) expect((await rig.api('DELETE', customer.path('lamp'))).status).toBe(204);
    expect((await rig.api('GET', customer.path('lamp'))).status).toBe(404);
    expect((await customer.post('lamp', { powerState: 'ON' })).status).toBe(404);
    expect((await rig.api('GET', `${userPath(customer.userId)}/devices`)).body).toEqual({ devices: [] });
    expect((await customer.reports()).map(nameOf)).toEqual(['DeleteReport']);
  });

  test("odd ids are plain data, and reach no other user's items", async () => {
    const ids = [
      '__proto__',
      'constructor',
      'a#b',
      'a?b',
      'a+b',
      'a b',
      '100%',
      '%2F',
      'links',
      'x/state',
      'küche-1',
    ];
    const customer = await rig.customer({ userId: 'a' });
    const lookalikes = [
      rig.stranger('a#device#'),
      rig.stranger('a/devices/links'),
      rig.stranger('user#a'),
      rig.stranger('__proto__'),
    ];
    for (const other of lookalikes) expect((await other.put('links')).status).toBe(201);
    for (const [index, id] of ids.entries())
      await customer.put(id, { ...LAMP, state: { brightness: index } });
    const { devices } = (await rig.api('GET', '/v1/users/a/devices')).body;
    expect(devices.map(({ deviceId, state }) => [deviceId, state.brightness]).sort()).toEqual(
      ids.map((id, index) => [id, index]).sort(),
    );
    for (const id of ids) await customer.say(id, 'PowerController.TurnOn');
    expect(rig.cloud.commands.map(({ deviceId }) => deviceId)).toEqual(ids);
    for (const other of lookalikes) expect(await other.stored('links')).toMatchObject(LAMP.state);
  });
});

describe('state', () => {
  test('is partial, and an unchanged value sends no report', async () => {
    const customer = await lampOwner();
    expect(
      (await customer.post('lamp', { powerState: 'off', brightness: '60' }, { cause: 'APP_INTERACTION' }))
        .body,
    ).toMatchObject({ changed: ['brightness'], ignored: [] });
    await customer.post('lamp', { brightness: 60 });
    const [report, ...others] = await customer.reports();
    expect([changedIn(report), report.event.payload.change.cause.type, others]).toEqual([
      { brightness: 60 },
      'APP_INTERACTION',
      [],
    ]);
  });

  test('goes to the newest time, to the later arrival in a tie, and never to the future', async () => {
    const customer = await lampOwner();
    rig.clock.advance(60_000);
    const time = rig.clock.now() - 10_000;
    await customer.post('lamp', { brightness: 1 }, { time });
    expect(
      (await customer.post('lamp', { brightness: 2, powerState: 'ON' }, { time: time - 1 })).body,
    ).toMatchObject({ changed: ['powerState'], ignored: ['brightness'] });
    await customer.post('lamp', { brightness: 3 }, { time: new Date(time).toISOString() });
    await customer.post('lamp', { brightness: 4 }, { time: '2999-01-01T00:00:00Z' });
    await customer.post('lamp', { brightness: 5 });
    expect((await customer.reports()).map((report) => changedIn(report).brightness)).toEqual([
      1,
      undefined,
      3,
      4,
      5,
    ]);
  });

  test('that is null is left out of messages', async () => {
    const customer = await lampOwner();
    await customer.post('lamp', { brightness: null, powerState: 'ON' });
    const [report] = await customer.reports();
    expect(
      valuesOf([...report.event.payload.change.properties, ...report.context.properties]),
    ).not.toHaveProperty('brightness');
  });

  test('of a user who is not linked is stored, and not sent after a link', async () => {
    const stranger = rig.stranger();
    await stranger.put('lamp');
    expect(await stranger.post('lamp', { powerState: 'ON' })).toMatchObject({
      status: 202,
      body: { linked: false },
    });
    rig.clock.advance(1);
    const customer = await rig.customer({ userId: stranger.userId });
    await customer.post('lamp', { brightness: 7 });
    expect((await customer.reports()).map(changedIn)).toEqual([{ brightness: 7 }]);
  });

  test('DETECTED twice is one report; then NOT_DETECTED and DETECTED are two more, in order', async () => {
    const customer = await (await rig.customer()).owns('door', SENSOR);
    for (const contact of ['DETECTED', 'DETECTED', 'NOT_DETECTED', 'DETECTED'])
      await customer.post('door', { contact });
    expect((await customer.reports()).map((report) => changedIn(report).detectionState)).toEqual([
      'DETECTED',
      'NOT_DETECTED',
      'DETECTED',
    ]);
  });

  test('from many writers at once loses no property', async () => {
    const customer = await lampOwner();
    const states = [{ powerState: 'ON' }, { brightness: 9 }, { connectivity: 'UNREACHABLE' }];
    await Promise.all(states.map((state) => customer.post('lamp', state)));
    expect(await customer.stored('lamp')).toEqual(Object.assign({}, ...states));
    expect(await customer.reports()).toHaveLength(3);
  });

  test('that was stored but not queued is reported when the client retries', async () => {
    const customer = await lampOwner();
    let writes = 0;
    failAws(rig, { service: 'sqs' });
    const failQueue = rig.system.aws.service.interceptor;
    rig.system.aws.service.interceptor = (request, proceed) =>
      request.body.includes('"parked"') && ++writes ? { status: 400 } : failQueue(request, proceed);
    expect(await customer.post('lamp', { powerState: 'ON' })).toMatchObject({
      status: 503,
      headers: { 'retry-after': '1' },
    });
    expect(writes).toBe(1);
    rig.mend();
    expect((await customer.post('lamp', { powerState: 'ON' })).body.changed).toEqual([]);
    expect((await customer.reports()).map(changedIn)).toEqual([{ powerState: 'ON' }]);
  });

  test('that the queue refuses is accepted, and reported after the sweep with no retry', async () => {
    const customer = await (await lampOwner()).afterResync();
    failAws(rig, { service: 'sqs' });
    expect((await customer.post('lamp', { powerState: 'ON' })).status).toBe(202);
    rig.mend();
    expect(await customer.reports()).toEqual([]);
    await rig.settle();
    expect((await customer.reports()).map(changedIn)).toEqual([{ powerState: 'ON' }]);
  });

  test('can be followed through the log from post to gateway', async () => {
    const customer = await lampOwner();
    const { changeId } = (await customer.post('lamp', { powerState: 'ON' })).body;
    await customer.reports();
    expect(
      rig
        .logs()
        .filter((line) => line.changeId === changeId)
        .map(({ message }) => message),
    ).toEqual(['State accepted', 'Report sent']);
    expect(rig.lines.some((line) => line.includes('"ReportLatency"'))).toBe(true);
  });
});

describe('a batch', () => {
  test('has a result for each change, keeps the order of a device, and refuses only the bad', async () => {
    const customer = await (await rig.customer({ userId: '42' })).owns('lamp');
    const change = (state, deviceId = 'lamp') => ({ userId: 42, deviceId, state });
    const changes = [
      change({ brightness: 1 }),
      change({ brightness: 392 }),
      change({}, 'gone'),
      'text',
      change({ brightness: 2 }),
    ];
    const { status, body } = await rig.api('POST', '/v1/state', { changes });
    expect([status, body.results.map((result) => result.status)]).toEqual([202, [202, 400, 404, 400, 202]]);
    expect(body.results[1].problem.errors[0].field).toBe('state.brightness');
    expect((await customer.reports()).map(changedIn)).toEqual([{ brightness: 1 }, { brightness: 2 }]);
  });

  test('is no 202 while a change is not durable, and lets no later change overtake it', async () => {
    const { userId } = await lampOwner();
    failAws(rig, { action: 'UpdateItem' }, { times: 1 });
    const changes = [1, 2].map((brightness) => ({ userId, deviceId: 'lamp', state: { brightness } }));
    const { status, body } = await rig.api('POST', '/v1/state', { changes });
    expect([status, body.results.map((result) => result.status)]).toEqual([503, [503, 503]]);
  });
});

describe('users', () => {
  test('GET shows each grant and no token', async () => {
    expect(await rig.stranger().status()).toEqual({ linked: false, grants: [] });
    const customer = await rig.customer({ region: 'FE' });
    expect(await customer.status()).toEqual({
      linked: true,
      grants: [
        {
          id: expect.any(String),
          region: 'FE',
          status: 'active',
          login: { server: expect.stringMatching(/^introspection http/), client: 'alexa' },
          linkedAt: expect.stringMatching(/Z$/),
        },
      ],
    });
  });

  test('DELETE tells Alexa, even through an outage, and then leaves nothing', async () => {
    const customer = await (await rig.settledCustomer({ userId: 'leaver' })).owns('lamp');
    await customer.owns('bell', DOORBELL);
    await rig.api('POST', customer.path('bell', '/events'), { id: 1, name: 'DoorbellPress' });
    await customer.reports();
    keepAnswering(rig.system.gateway.service, { status: 503 });
    expect((await rig.api('DELETE', '/v1/users/leaver')).status).toBe(202);
    expect(await customer.status()).toEqual({ linked: false, grants: [] });
    await rig.settle({ within: 20_000 });
    rig.mend();
    await rig.settle();
    expect((await customer.reports()).map(nameOf)).toEqual(['DeleteReport', 'DeleteReport']);
    expect(rig.cloud.notices.at(-1)).toEqual({ type: 'unlinked', userId: 'leaver' });
    expect(await everythingStored()).not.toContain('leaver');
  });

  test('a link and a device that come right after DELETE stay', async () => {
    const { userId } = await lampOwner();
    await rig.api('DELETE', userPath(userId));
    const again = await rig.customer({ userId });
    await again.put('lamp');
    await rig.settle();
    expect(await again.status()).toMatchObject({ linked: true, grants: [{ status: 'active' }] });
    expect(await again.stored('lamp')).toMatchObject(LAMP.state);
  });
});
