import { expect, test } from '@jest/globals';
import { awsCallOf } from '../../simulator/aws/local-aws.ts';
import { json } from '../../simulator/http/messages.ts';
import { failAws, holdAnswer } from '../support/faults.ts';
import { changedIn, errorOf, LAMP, nameOf, never, until } from '../support/system.ts';

export function pullDiscoverySuite(rig) {
  const lamp = (deviceId, changes = {}) => ({ deviceId, ...LAMP, ...changes });
  const idsIn = ({ event }) => event.payload.endpoints.map(({ endpointId }) => endpointId);
  const reasons = () => rig.logs('Device left out').map(({ deviceId, reason }) => [deviceId, reason]);
  const storedIds = async ({ userId }) =>
    (await rig.api('GET', `/v1/users/${userId}/devices`)).body.devices.map(({ deviceId }) => deviceId);

  function onDiscover(answer) {
    rig.cloud.answer = ({ type }) => (type === 'discover' ? answer() : undefined);
  }

  function discover(user, devices) {
    onDiscover(() => json(200, { devices }));
    return user.discover();
  }

  async function owner(...deviceIds) {
    const user = await rig.customer();
    for (const deviceId of deviceIds) await user.owns(deviceId);
    return user;
  }

  test('the listed devices are stored, discovered and can be switched', async () => {
    const user = await owner();
    const answer = await discover(user, [lamp('a'), lamp(42), { endpointId: 'b', ...LAMP }, lamp('hub/2')]);
    expect(rig.cloud.received).toEqual([{ type: 'discover', userId: user.userId }]);
    expect(idsIn(answer).sort()).toEqual(['42', '=b64=aHViLzI', 'a', 'b']);
    expect(await user.stored('42')).toMatchObject(LAMP.state);
    expect(nameOf(await user.say('hub/2', 'PowerController.TurnOn'))).toBe('Response');
    expect(rig.metric('DiscoveryProblems')).toBe(0);
  });

  test("a device's warnings are logged, once for each definition", async () => {
    const user = await owner();
    for (const _time of [1, 2]) await discover(user, [lamp('a', { friendlyName: 'Lamp!' })]);
    expect(rig.logs('Device stored with warnings')).toMatchObject([
      { deviceId: 'a', warnings: [{ field: 'friendlyName' }] },
    ]);
  });

  test('a device that drops exclusive is stored with a warning', async () => {
    const user = await owner();
    await discover(user, [lamp('dropped', { exclusive: true })]);
    await discover(user, [lamp('dropped')]);
    expect(rig.logs('Device stored with warnings')).toMatchObject([
      { deviceId: 'dropped', warnings: [{ field: 'exclusive' }] },
    ]);
  });

  test("another user's exclusive id is left out with the reason, if it is listed without exclusive", async () => {
    await discover(await owner(), [lamp('taken', { exclusive: true })]);
    rig.clock.advance(10);
    expect(idsIn(await discover(await owner(), [lamp('taken'), lamp('a')]))).toEqual(['a']);
    expect(reasons()).toEqual([['taken', expect.stringContaining('"exclusive": true')]]);
    expect(rig.metric('DiscoveryProblems')).toBe(1);
  });

  test('the same answer again tells Alexa nothing, and new state is reported', async () => {
    const user = await owner('a');
    await discover(user, [lamp('a')]);
    expect(await user.reports()).toEqual([]);
    await discover(user, [lamp('a', { state: { brightness: 7 } })]);
    expect((await user.reports()).map(changedIn)).toEqual([{ brightness: 7 }]);
  });

  test("an unlisted device is removed, and the user's other Amazon account hears of every change", async () => {
    const user = await owner();
    const partner = await rig.customer({ userId: user.userId });
    await partner.owns('old');
    expect(idsIn(await discover(user, [lamp('new')]))).toEqual(['new']);
    expect((await partner.reports()).map(nameOf).sort()).toEqual(['AddOrUpdateReport', 'DeleteReport']);
    expect(idsIn(await discover(user, []))).toEqual([]);
    expect(await storedIds(user)).toEqual([]);
  });

  test('a bad device is left out with the reason, and its stored version stays', async () => {
    const user = await owner('kept');
    const devices = [
      lamp('kept', { friendlyName: ' ' }),
      lamp('bad', { capabilities: ['Levitator'] }),
      lamp('good'),
    ];
    const answer = await discover(user, [...devices, lamp('good', { friendlyName: 'Twin' })]);
    expect(answer.event.payload.endpoints).toMatchObject([
      { endpointId: 'good', friendlyName: 'Desk lamp' },
      { endpointId: 'kept', friendlyName: 'Desk lamp' },
    ]);
    expect(reasons()).toEqual([
      [undefined, 'devices[3].deviceId: is listed twice'],
      ['kept', 'friendlyName: must not be blank'],
      ['bad', expect.stringContaining('capabilities[0]')],
    ]);
    expect(rig.metric('DiscoveryProblems')).toBe(3);
  });

  test.each([null, LAMP, lamp(''), lamp(1.5), lamp(['a'])])(
    'an entry with no usable id removes nothing: %#',
    async (entry) => {
      const user = await owner('a');
      expect(idsIn(await discover(user, [entry, lamp('b')]))).toEqual(['a', 'b']);
      expect(reasons()).toEqual([[undefined, expect.stringMatching(/^devices\[0\]\.deviceId: must/)]]);
    },
  );

  test.each([
    ['a 500', json(500, { devices: [] })],
    ['a backend that ignores the type', { status: 204 }],
    ['a lost connection', 'hang up'],
    ['a web page', { status: 200, body: '<html>' }],
    ['a bare list', json(200, [])],
    ['no list', json(200, { devices: null })],
    ['an empty list with an error', json(200, { devices: [], error: { type: 'PARTNER_OUTAGE' } })],
    ["every user's devices", json(200, { devices: Array.from({ length: 1001 }, (_, id) => lamp(id)) })],
  ])('after %s the stored devices are served', async (_name, reply) => {
    const user = await owner('a');
    onDiscover(() => reply);
    expect(idsIn(await user.discover())).toEqual(['a']);
    expect(rig.logs('Pull discovery failed, so the stored devices are served')).toHaveLength(1);
    expect(await user.reports()).toEqual([]);
  });

  test('a late answer serves the stored devices, in time for Alexa', async () => {
    const user = await owner('a');
    onDiscover(never);
    const answer = user.discover();
    await until(() => rig.cloud.received.some(({ type }) => type === 'discover'));
    rig.clock.advance(4500);
    expect(idsIn(await answer)).toEqual(['a']);
  });

  test('Alexa gets an error, and no empty list, when nothing is usable and nothing is stored', async () => {
    const user = await owner();
    for (const devices of [undefined, [lamp('a', { capabilities: [] })], [LAMP]])
      expect(errorOf(await discover(user, devices))).toBe('INTERNAL_ERROR');
    expect(idsIn(await discover(user, []))).toEqual([]);
  });

  test('what the backend sends while it is answering outlasts its answer', async () => {
    const user = await owner('deleted', 'renamed', 'replaced', 'dimmed');
    onDiscover(async () => {
      rig.clock.advance(10);
      await rig.api('DELETE', user.path('deleted'));
      for (const deviceId of ['renamed', 'replaced', 'added'])
        await user.put(deviceId, { ...LAMP, friendlyName: 'New' });
      await user.post('dimmed', { brightness: 3 });
      return json(200, { devices: [lamp('deleted'), lamp('renamed'), lamp('dimmed')] });
    });
    const { endpoints } = (await user.discover()).event.payload;
    expect(endpoints.map(({ endpointId, friendlyName }) => `${endpointId}: ${friendlyName}`)).toEqual([
      'added: New',
      'dimmed: Desk lamp',
      'renamed: New',
      'replaced: New',
    ]);
    expect(await user.stored('dimmed')).toMatchObject({ brightness: 3 });
  });

  test('what the backend sends while its answer is being stored outlasts it too', async () => {
    const user = await owner('deleted', 'renamed', 'unlisted');
    const reading = holdAnswer(rig.system.aws.service, (request) => awsCallOf(request).action === 'Query');
    const answer = discover(user, [lamp('deleted', { friendlyName: 'Old' }), lamp('renamed'), lamp('added')]);
    await reading.arrived;
    rig.clock.advance(10);
    await rig.api('DELETE', user.path('deleted'));
    for (const deviceId of ['renamed', 'unlisted', 'added'])
      await user.put(deviceId, { ...LAMP, friendlyName: 'New' });
    reading.release();
    const { endpoints } = (await answer).event.payload;
    expect(endpoints.map(({ endpointId, friendlyName }) => `${endpointId}: ${friendlyName}`)).toEqual([
      'added: New',
      'renamed: New',
      'unlisted: New',
    ]);
  });

  test('a table that takes no writes still serves what it holds', async () => {
    const user = await owner('a');
    failAws(rig, { caller: 'directive', action: 'UpdateItem' });
    expect(idsIn(await discover(user, [lamp('b')]))).toEqual(['a']);
  });

  test('no write starts once the time to store is up', async () => {
    const user = await owner('a');
    // A sleep moves the time and fires no deadline, so the pull itself must notice.
    onDiscover(() => rig.clock.sleep(6200).then(() => json(200, { devices: [lamp('b')] })));
    expect(idsIn(await user.discover())).toEqual(['a']);
    expect(rig.logs().map(({ reason }) => reason)).toContain('DeadlinePassed: No time is left to store');
  });
}
