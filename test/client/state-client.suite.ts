import timers from 'node:timers/promises';
import { afterEach, beforeEach, expect, jest, test } from '@jest/globals';
import { StateApiError, StateClient } from '../../client/index.ts';
import { awsError } from '../../simulator/aws/local-aws.ts';
import { json } from '../../simulator/http/messages.ts';
import { DOORBELL } from '../support/devices.ts';
import { answerWith, failAws } from '../support/faults.ts';
import { LAMP, nameOf, never } from '../support/system.ts';

export function stateClientSuite(rig) {
  const clientWith = (options = {}) => new StateClient({ url: rig.system.api.url, ...options });
  const batches = () =>
    rig.calls('state-api').flatMap(({ request }) => (request?.changes ? [request.changes] : []));
  const statusesOf = (results) => results.map(({ status }) => status);
  const dim = ({ userId }, deviceId, brightness) => ({ userId, deviceId, state: { brightness } });
  const loseFirstAnswer = () => {
    rig.system.api.interceptor = async (_request, proceed) => {
      rig.mend();
      await proceed();
      return 'hang up';
    };
  };

  beforeEach(() => void jest.spyOn(timers, 'setTimeout').mockResolvedValue());
  afterEach(() => void jest.restoreAllMocks());

  test.each(['.', '..', 'hub/2', '%2E', 'a b?c#d&e+f', 'küche 💡'])('keeps the id %j as text', async (id) => {
    const client = clientWith();
    expect(await client.putDevice(id, id, LAMP)).toMatchObject({ deviceId: id, linked: false });
    expect(await client.postState(id, id, { state: { brightness: 1 } })).toMatchObject({
      changed: ['brightness'],
    });
    expect(await client.listDevices(id)).toMatchObject([{ deviceId: id, state: { brightness: 1 } }]);
    await client.deleteDevice(id, id);
    await expect(client.getDevice(id, id)).rejects.toMatchObject({ status: 404 });
    expect(rig.logs('Device stored')).toMatchObject([{ userId: id, deviceId: id }]);
  });

  test('sends nothing for a mistake that it can see', async () => {
    const client = clientWith();
    const mistakes = [
      [() => client.deleteDevice('ada', ''), 'deviceId must have 1 to 256 characters'],
      [() => client.deleteUser(undefined), 'userId must be a string'],
      [() => client.getUser('\ud800'), 'userId must be valid Unicode'],
      [() => client.postState('ada', 'a', { state: { brightness: Number.NaN } }), 'brightness is NaN'],
      [
        () => client.postStates([{ ...dim({ userId: 'ada' }, 'a', 1), time: new Date('x') }]),
        'time is Invalid Date',
      ],
    ];
    for (const [call, message] of mistakes) await expect(call()).rejects.toThrow(message);
    expect(rig.calls('state-api')).toEqual([]);
    for (const url of [undefined, '', 'localhost:4300'])
      expect(() => clientWith({ url })).toThrow('url must be');
    expect(() => clientWith({ maxAttempts: 0 })).toThrow('maxAttempts must be');
  });

  test('follows the pages of an export', async () => {
    const { userId } = await (await rig.stranger().owns('a/1')).owns('b');
    answerWith(rig.system.api, json(200, { userId, devices: [{ deviceId: 'a/1' }], next: 'a/1' }));
    const { devices } = await clientWith().exportUser(userId);
    expect(devices.map(({ deviceId }) => deviceId)).toEqual(['a/1', 'b']);
  });

  test.each(['/', '/v1', '/v1/'])('takes an address that ends in %s', async (end) => {
    await clientWith({ url: rig.system.api.url + end }).getUser('ada');
    expect(rig.calls('state-api')).toMatchObject([{ url: '/v1/users/ada' }]);
  });

  test('gives a refusal as a problem, and does not repeat it', async () => {
    const { userId } = await rig.stranger().owns('a');
    const error = await clientWith()
      .postState(userId, 'a', { state: { brightness: 140 } })
      .catch((each) => each);
    expect(error).toBeInstanceOf(StateApiError);
    expect(error).toMatchObject({
      status: 400,
      retryable: false,
      problem: { errors: [{ field: 'state.brightness' }] },
    });
    expect(error.message).toMatch(/^Bad Request: state.brightness: must be/);
    expect(timers.setTimeout).not.toHaveBeenCalled();
  });

  test.each([
    [
      json(403, { title: 'ACCESS_DENIED', detail: 'No' }),
      { status: 403, title: 'ACCESS_DENIED', detail: 'No' },
    ],
    [json(403, { message: 'Forbidden' }), { status: 403, detail: 'Forbidden' }],
    [
      { status: 200, body: '<html>' },
      { status: 200, detail: 'The answer is not from the state API.' },
    ],
    [{ status: 307, headers: { location: '/v1/users/bob' } }, { status: 307 }],
  ])("makes a problem of an answer that is not the API's own: %#", async (reply, problem) => {
    answerWith(rig.system.api, reply);
    await expect(clientWith().getUser('ada')).rejects.toMatchObject({ problem, retryable: false });
  });

  test('backs off, honours Retry-After, and gives up after the last attempt', async () => {
    jest.spyOn(Math, 'random').mockReturnValue(0.5);
    const failures = [
      { status: 429, headers: { 'retry-after': '3' } },
      'hang up',
      { status: 502 },
      { status: 504 },
    ];
    answerWith(rig.system.api, ...failures);
    expect(await clientWith().getUser('nobody')).toEqual({ linked: false, grants: [] });
    expect(timers.setTimeout.mock.calls.flat()).toEqual([3100, 200, 400, 800]);
    answerWith(rig.system.api, ...failures);
    await expect(clientWith({ maxAttempts: 2 }).getUser('nobody')).rejects.toMatchObject({
      status: 0,
      retryable: true,
    });
  });

  test("stops waiting for an answer at the timeout, which by default outlasts API Gateway's", async () => {
    const timeout = jest.spyOn(AbortSignal, 'timeout');
    await clientWith().getUser('ada');
    expect(timeout.mock.calls[0]).toEqual([30_000]);
    rig.system.api.interceptor = never;
    await expect(clientWith({ timeoutMs: 20, maxAttempts: 1 }).getUser('ada')).rejects.toThrow(
      'timed out after 20 ms',
    );
  });

  test('keeps a retried post from overtaking a later one, even of the same millisecond', async () => {
    const user = await rig.stranger().owns('a');
    const client = clientWith();
    rig.system.api.interceptor = (request, proceed) =>
      request.body.includes('"ON"') ? { status: 503 } : proceed();
    const now = jest.spyOn(Date, 'now').mockReturnValue(Date.now());
    const [first, second] = ['ON', 'OFF'].map((powerState) =>
      client.postState(user.userId, 'a', { state: { powerState } }),
    );
    now.mockRestore();
    rig.clock.advance(5);
    timers.setTimeout.mockImplementation(() => second.then(() => rig.mend()));
    expect(await first).toMatchObject({ ignored: ['powerState'] });
    expect(await user.stored('a')).toMatchObject({ powerState: 'OFF' });
  });

  test('makes up for a slow clock, and its times never go back', async () => {
    const client = clientWith();
    const serverTime = Math.ceil(Date.now() / 1000) * 1000 + 60_000;
    const dates = [new Date(serverTime).toUTCString(), 'no date', new Date(0).toUTCString()];
    const times = [];
    rig.system.api.interceptor = ({ body }) => {
      times.push(Date.parse(JSON.parse(body).time));
      return { status: 202, headers: { date: dates.shift() }, body: '{}' };
    };
    for (const _date of [...dates]) await client.postState('ada', 'a', { state: {} });
    expect(times[0]).toBeLessThan(serverTime);
    expect(times[1]).toBeGreaterThanOrEqual(serverTime);
    expect(times[2]).toBeGreaterThan(times[1]);
  });

  test('does not correct a clock that seems fast', async () => {
    const client = clientWith();
    const times = [];
    rig.system.api.interceptor = ({ body }) => {
      times.push(Date.parse(JSON.parse(body).time));
      return { status: 202, headers: { date: new Date(0).toUTCString() }, body: '{}' };
    };
    await client.postState('ada', 'a', { state: {} });
    const later = Date.now() + 5000;
    jest.spyOn(Date, 'now').mockReturnValue(later);
    await client.postState('ada', 'a', { state: {} });
    expect(times[1]).toBe(later);
  });

  test("keeps the caller's own time", async () => {
    const { userId } = await rig.stranger().owns('a');
    const time = new Date(Date.now() - 60_000);
    expect(await clientWith().postState(userId, 'a', { state: { brightness: 1 }, time })).toMatchObject({
      ignored: ['brightness'],
    });
  });

  test('rings a doorbell once when the answer is lost', async () => {
    const user = await (await rig.customer()).owns('bell', DOORBELL);
    loseFirstAnswer();
    expect(await clientWith().postEvent(user.userId, 'bell', { name: 'DoorbellPress' })).toEqual({
      linked: true,
      duplicate: true,
    });
    expect((await user.reports()).map(nameOf)).toEqual(['DoorbellPress']);
  });

  test('splits a batch past 100, in order, with a result for each change', async () => {
    const user = await rig.stranger().owns('a');
    const changes = Array.from({ length: 203 }, (_, at) => dim(user, at % 100 === 2 ? 'a' : '', at % 99));
    const results = await clientWith().postStates(changes);
    expect(batches().map(({ length }) => length)).toEqual([100, 100, 3]);
    expect(statusesOf(results)).toEqual(changes.map(({ deviceId }) => (deviceId ? 202 : 400)));
    expect(await user.stored('a')).toMatchObject({ brightness: 4 });
    expect(await clientWith().postStates([])).toEqual([]);
  });

  test('splits a batch past the body limit, and a change that spoils a body refuses no other', async () => {
    const user = await rig.stranger().owns('a');
    const large = (letters) => dim(user, 'a', 'é'.repeat(letters));
    const deep = dim(user, 'a', JSON.parse(`${'['.repeat(40)}${']'.repeat(40)}`));
    const changes = [large(300_000), large(300_000), large(600_000), deep, dim(user, 'a', 9)];
    expect(statusesOf(await clientWith().postStates(changes))).toEqual([400, 400, 413, 400, 202]);
    expect(batches().map(({ length }) => length)).toEqual([1, 1, 1, 2, 1, 1]);
  });

  test('sends again only the changes that a 503 names, with their times', async () => {
    const user = await (await rig.stranger().owns('steady')).owns('shaky');
    rig.system.aws.service.interceptor = (request, proceed) =>
      request.body.includes('shaky') ? awsError(400, 'Outage') : proceed();
    timers.setTimeout.mockImplementation(async () => rig.mend());
    const results = await clientWith().postStates([
      dim(user, 'shaky', 1),
      dim(user, 'steady', 2),
      dim(user, 'shaky', 3),
    ]);
    expect(statusesOf(results)).toEqual([202, 202, 202]);
    const [first, second] = batches();
    expect(second).toEqual([first[0], first[2]]);
    expect(await user.stored('shaky')).toMatchObject({ brightness: 3 });
  });

  test('hands back what an outage left unsent, which overtakes nothing later', async () => {
    const user = await rig.stranger().owns('a');
    const client = clientWith({ maxAttempts: 2 });
    failAws(rig, { service: 'dynamodb' });
    const error = await client.postStates([dim(user, '', 1), dim(user, 'a', 2)]).catch((each) => each);
    expect(error).toMatchObject({ status: 503, retryable: true, unsent: [dim(user, 'a', 2)] });
    rig.mend();
    await client.postState(user.userId, 'a', { state: { brightness: 3 } });
    expect(await client.postStates(error.unsent)).toMatchObject([{ ignored: ['brightness'] }]);
  });

  test('lists the devices of every page', async () => {
    const user = rig.stranger();
    const ids = ['a&b +1', 'a&b +2', 'a&b +3'];
    for (const id of ids) await user.put(id);
    // A real page has 3 MB. These are cut to one device.
    rig.system.api.interceptor = async (_request, proceed) => {
      const [first, second] = JSON.parse((await proceed()).body).devices;
      return json(200, { devices: [first], next: second && first.deviceId });
    };
    expect((await clientWith().listDevices(user.userId)).map(({ deviceId }) => deviceId)).toEqual(ids);
  });
}
