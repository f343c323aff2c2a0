import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { afterAll, afterEach, beforeAll, describe, expect, test } from '@jest/globals';
import { toEndpoint } from '../../../simulator/amazon/directives.ts';
import { devicePath } from '../../../simulator/home/backend.ts';
import { CATALOGUE } from '../../../simulator/home/catalogue.ts';
import { SimulatedLogin } from '../../../simulator/home/login.ts';
import { TestClock } from '../../support/clock.ts';
import { ConsoleRig, type Viewer } from '../../support/console.ts';
import { LAMP } from '../../support/customer.ts';
import { TestCloud } from '../../support/device-cloud.ts';
import { inMemory } from '../../support/memory-aws.ts';
import { until } from '../../support/rig.ts';

const OK = { ok: true };
const bodyOf = (deviceId) => CATALOGUE.find((entry) => entry.deviceId === deviceId).body;
const stepsOf = ({ steps }) => steps.map(({ title, outcome }) => `${title} ${outcome}`);
const shell = async (line, env) =>
  (await promisify(execFile)('sh', ['-c', line], { env: { PATH: process.env.PATH, ...env } })).stdout;

describe('with every part simulated', () => {
  const clock = new TestClock();
  const rig = new ConsoleRig();
  let users = 0;
  let view: Viewer;

  beforeAll(async () => rig.start({ clock, ...(await inMemory()) }));
  afterAll(() => rig.stop());
  afterEach(async () => {
    for (const { id, isOn } of view?.parts.faults ?? []) if (isOn) await fault(id, false);
    await view?.close();
    await passResync();
  });

  /** The timeline is every user's, so no test leaves a resync for the next. */
  const passResync = () => rig.passAndEmpty(clock, 61_000);

  const fault = (id, isOn) => rig.act('fault', { id, isOn });
  /** Moves the clock while it waits, so that a backoff passes. */
  const inTime = (condition) => until(() => condition() || rig.advance(clock, 100));

  /** A linked user with these devices, on view. Gives the function that acts for them. */
  async function home(devices = { lamp: LAMP }) {
    const userId = `user ${++users}`;
    for (const [id, body] of Object.entries(devices)) await rig.call('PUT', devicePath(userId, id), body);
    const { home } = await rig.act('link', { userId, region: 'NA' });
    view = await rig.watch({ user: userId });
    const act = (action, body) => rig.act(action, { ...home, deviceId: 'lamp', ...body });
    return Object.assign(act, home, {
      set: (side, key, value, deviceId = 'lamp') => act('set', { side, key, value, deviceId }),
    });
  }

  test('a user and a device that were put by HTTP appear, and go when they are erased', async () => {
    view = await rig.watch({});
    expect([view.cards.size, view.causes, view.parts.figures.compared]).toEqual([0, [], 0]);

    await rig.call('PUT', devicePath('a/b', 'my lamp'), LAMP);
    await until(() => view.cards.has('my lamp'));
    expect(view.parts.users).toEqual(['a/b']);
    expect(view.cards.get('my lamp').syncStatus).toBe('unseen');
    expect(view.sides('my lamp', 'brightness')).toBe('50% / undefined');

    await rig.call('DELETE', '/v1/users/a%2Fb');
    await until(() => view.cards.size === 0 && view.causes.length > 1);
    // The console's own reads are not among them.
    expect(view.causes.map(({ title }) => title)).toEqual(['DELETE user', 'PUT device']);
  });

  test("a member's home shows a shared device beside their own, and acts on the owner's", async () => {
    const owner = await home();
    await view.close();
    const member = await home();
    const pair = { userId: owner.userId, memberId: member.userId };
    expect(await rig.act('share', pair)).toEqual(OK);
    const card = await until(() => [...view.cards.values()].find(({ ownerId }) => ownerId === owner.userId));
    expect(view.parts.home.household).toEqual({ members: [], owners: [{ userId: owner.userId }] });

    expect(await member.set('alexa', 'brightness', 70, card.id)).toEqual(OK);
    expect(await member.set('device', 'powerState', false, card.id)).toEqual(OK);
    await until(() => view.sides(card.id, 'brightness') === '70% / 70%');
    const { state } = await rig.call('GET', devicePath(owner.userId, 'lamp'));
    expect([state, view.sides('lamp', 'brightness')]).toMatchObject([
      { brightness: 70, powerState: 'OFF' },
      '50% / 50%',
    ]);

    await rig.act('unshare', pair);
    await until(() => view.cards.size === 1 && view.causes.some(({ title }) => title === 'DELETE member'));
  });

  test('each side changes both views, the timeline groups what follows, and only the change is sent', async () => {
    const act = await home({ lamp: LAMP, other: LAMP });
    expect(await act.set('alexa', 'powerState', true)).toEqual(OK);
    await until(() => view.causes[0].outcome === 'Reported');
    expect(await act.set('device', 'brightness', 20)).toEqual(OK);
    await until(() => view.causes[0].title === 'brightness 20' && view.causes[0].outcome === 'Reported');

    expect([view.sides('lamp', 'powerState'), view.sides('lamp', 'brightness')]).toEqual([
      'On / On',
      '20% / 20%',
    ]);
    expect(view.causes.slice(0, 2).map(stepsOf)).toEqual([
      ['POST state 202', 'ChangeReport 202'],
      ['TurnOn Response', 'Command 200', 'GET device 200', 'ChangeReport 202'],
    ]);
    expect(view.parts.figures).toMatchObject({
      agreeing: 2,
      compared: 2,
      reportMs: { last: expect.any(Number) },
    });
    const resent = view.patches.slice(1).flatMap(({ cards }) => cards.changed.map(({ id }) => id));
    expect(new Set(resent)).toEqual(new Set(['lamp']));
  });

  test('a resync is no waiting report before it is due, and then a cause of its own', async () => {
    const act = await home({ lamp: LAMP, other: LAMP });
    await act.set('device', 'brightness', 20);
    await until(() => view.causes[0].outcome === 'Reported' && view.parts.figures.waiting === 0);
    const { reportMs, nextTryInSeconds } = view.parts.figures;
    expect(nextTryInSeconds).toBeUndefined();

    const linkedAt = clock.now();
    await rig.advance(clock, 61_000);
    const isOver = ({ title, at, steps }) =>
      title === 'Resync' && at > linkedAt && steps.filter(({ channel }) => channel === 'gateway').length >= 4;
    const resync = await until(() => view.causes.find(isOver));
    expect(
      stepsOf(resync)
        .filter((step) => step.endsWith('202'))
        .sort(),
    ).toEqual(['AddOrUpdateReport 202', 'AddOrUpdateReport 202', 'ChangeReport 202', 'ChangeReport 202']);
    expect(view.parts.figures.reportMs).toEqual(reportMs);
  });

  test('a washer that finishes is announced, and one that is switched off is not', async () => {
    const act = await home({ washer: bodyOf('washer-1'), stopped: bodyOf('washer-1') });
    await act.set('alexa', 'powerState', true, 'stopped');
    await act.set('alexa', 'powerState', false, 'stopped');
    await act.set('alexa', 'powerState', true, 'washer');
    await until(() => view.sides('washer', 'Washer.Cycle') === 'Washing / Washing');
    expect(view.cards.get('washer').announcements).toEqual([]);

    await inTime(() => view.cards.get('washer').announcements.length > 0);
    expect(view.cards.get('washer').announcements).toEqual(['Wash cycle is done']);
    expect(view.sides('stopped', 'Washer.Cycle')).toBe('Idle / Idle');
  });

  test("a camera's choice of classes is no difference, and what it sees is in the timeline", async () => {
    const act = await home({ lamp: bodyOf('camera-2') });
    expect(await act.set('alexa', 'objectDetectionClasses', '["person"]')).toEqual(OK);
    await until(() => view.sides('lamp', 'objectDetectionClasses') === 'Person / Person');
    const { syncStatus, buttons } = view.cards.get('lamp');
    expect(syncStatus).toBe('agrees');
    await act('press', { button: buttons.find(({ label }) => label === 'See a person').id });
    await until(() => view.causes[0].title === 'ObjectDetection: person' && view.causes[0].steps.length > 1);
    expect(stepsOf(view.causes[0])).toEqual(['POST event 202', 'ObjectDetection 202']);
  });

  test("in a gateway outage Alexa learns from a directive's answer alone, and afterwards of everything", async () => {
    const act = await home({ lamp: LAMP, other: LAMP, gone: LAMP });
    await fault('gateway-down', true);
    await act.set('device', 'powerState', true);
    await act.set('alexa', 'powerState', true, 'other');
    await act('remove', { deviceId: 'gone' });
    await act('put', { deviceId: 'new', json: JSON.stringify(LAMP) });
    await until(() => {
      const { waiting, nextTryInSeconds } = view.parts.figures;
      return view.cards.has('new') && waiting >= 4 && nextTryInSeconds > 0;
    });

    const syncStatuses = () => Object.fromEntries([...view.cards].map(([id, card]) => [id, card.syncStatus]));
    expect(syncStatuses()).toEqual({
      lamp: 'differs',
      other: 'agrees',
      gone: 'removed',
      new: 'undiscovered',
    });
    expect([view.sides('lamp', 'powerState'), view.sides('other', 'powerState')]).toEqual([
      'On / Off',
      'On / On',
    ]);
    expect(view.parts.figures).toMatchObject({ agreeing: 1, compared: 4, waiting: 4 });

    await fault('gateway-down', false);
    await inTime(() => view.parts.figures.waiting === 0 && view.parts.figures.agreeing === 3);
    expect(syncStatuses()).toEqual({ lamp: 'agrees', other: 'agrees', new: 'agrees' });
    const steps = stepsOf(view.causes.find(({ title }) => title === 'powerState ON'));
    expect([...new Set(steps)]).toEqual(['POST state 202', 'ChangeReport 503', 'ChangeReport 202']);
  });

  test('a throttled report gets through, and a slow cloud shows in the time of its command', async () => {
    const act = await home();
    await Promise.all([fault('gateway-throttles', true), fault('cloud-slow', true)]);
    await act.set('alexa', 'powerState', true);
    await until(() => view.causes[0].outcome === 'Reported');
    const [cause] = view.causes;
    expect(stepsOf(cause).slice(-2)).toEqual(['ChangeReport 429', 'ChangeReport 202']);
    expect(cause.steps.find(({ channel }) => channel === 'webhook').ms).toBeGreaterThanOrEqual(3000);
  });

  test('an outage of LWA or of the identity server leaves the link as it was', async () => {
    const act = await home();
    await fault('login-down', true);
    expect(await act.set('alexa', 'powerState', true)).toEqual({
      ok: false,
      message: expect.stringMatching(/^INTERNAL_ERROR/),
    });
    await fault('login-down', false);

    await fault('lwa-down', true);
    await act.set('device', 'powerState', true);
    // The job that repeats the refresh is a newer cause.
    const posted = () => view.causes.find(({ title }) => title === 'powerState ON');
    await until(() => posted() && stepsOf(posted()).includes('Token refresh 503'));
    expect(view.sides('lamp', 'powerState')).toBe('On / Off');
    await fault('lwa-down', false);
    await inTime(() => view.sides('lamp', 'powerState') === 'On / On');

    expect(view.parts.home.links).toMatchObject([{ status: 'active', skill: 'enabled', refreshes: 1 }]);
    expect(view.parts.figures.unlinkedByError).toBe(0);
  });

  test('of two accounts, one has its token expired and the other disables the skill', async () => {
    const act = await home();
    const { home: second } = await act('link', { region: 'EU' });
    await act('disable');
    await act('expire', second);
    await act.set('device', 'powerState', true);
    await until(
      () => view.parts.home.links[0].status === 'revoked' && view.sides('lamp', 'powerState') === 'On / On',
    );

    expect(view.parts.home).toMatchObject({
      linkId: second.linkId,
      links: [
        { region: 'NA', skill: 'disabled' },
        { region: 'EU', skill: 'enabled', status: 'active', refreshes: 1 },
      ],
    });
    expect(await act.set('alexa', 'powerState', false)).toMatchObject({ ok: false });
  });

  test('a credential error counts as a customer unlinked', async () => {
    const act = await home();
    rig.system.login.revoke([...rig.system.alexa.accounts].at(-1).makerToken);
    await passResync();
    await act('ask');
    // A refusal counts at its second look, once another token has been accepted.
    await act('link', { userId: 'a witness', region: 'NA' });
    await rig.advance(clock, 30_000);
    await act('ask');
    await until(() => view.parts.figures.unlinkedByError === 1);
    expect(view.parts.home.links).toMatchObject([{ skill: 'unlinked' }]);
  });

  test('a refusal names its field, and a request of the wrong shape gets 400', async () => {
    const act = await home();
    const fields = async (...call) => (await act(...call)).errors.map(({ field }) => field);
    const json = JSON.stringify({ ...LAMP, state: { brightness: 101 } });
    expect(await fields('put', { json, isConfirmed: true })).toEqual(['state.brightness']);
    expect(await fields('put', { json, userId: '', deviceId: '\ud800' })).toEqual(['userId', 'deviceId']);
    expect(await fields('link', { userId: 'a\nb', region: 'NA' })).toEqual(['userId']);
    expect(await act('put', { json: '{', isConfirmed: true })).toMatchObject({
      ok: false,
      message: 'The body is not valid JSON (line 1, column 2).',
    });
    expect(await act.set('alexa', 'connectivity', false)).toMatchObject({ ok: false });
    expect(await rig.act('fault', { id: 'meteor', isOn: true })).toMatchObject({ status: 400 });
  });

  test('no token or PIN reaches the page, and the curl line of a directive works once PIN is set', async () => {
    const secrets = new Set(['"1234"']);
    const stop = rig.system.activity.subscribe(({ request, response }) => {
      const members = JSON.stringify([request, response]).matchAll(
        /"(?:\w*token|code|client_secret)":"([^"]+)"/g,
      );
      for (const [, secret] of members) if (!secret.endsWith('_EXCEPTION')) secrets.add(secret);
    });
    const act = await home({ panel: { ...bodyOf('alarm-1'), state: { armState: 'ARMED_STAY' } } });
    await act('expire');
    const disarm = {
      endpointId: 'panel',
      namespace: 'Alexa.SecurityPanelController',
      name: 'Disarm',
      payload: { authorization: { type: 'FOUR_DIGIT_PIN', value: '1234' } },
    };
    await rig.call('POST', '/alexa', toEndpoint(rig.system.login.signIn(act.userId), disarm));
    await until(() => view.causes[0].outcome === 'Reported');
    stop();

    const steps = view.causes.slice(0, 4).flatMap((cause) => cause.steps);
    expect(new Set(steps.map(({ channel }) => channel)).size).toBe(6);
    const details = await Promise.all(steps.map(({ id }) => rig.call('GET', `/console/exchange?id=${id}`)));
    const shown = [JSON.stringify(view.patches), ...details.flatMap(Object.values)].join('\n');
    expect(secrets.size).toBeGreaterThan(7);
    expect([...secrets].filter((secret) => shown.includes(secret))).toEqual([]);

    const [{ curl, curlNote }] = details;
    expect(curlNote).toMatch(/^Set PIN in your shell first\. The token is now sim:user/);
    await expect(shell(curl, {})).rejects.toThrow('PIN');
    const answerWith = async (PIN) => JSON.parse(await shell(curl, { PIN })).event;
    expect((await answerWith('1234')).header.name).toBe('Response');
    expect((await answerWith('0000')).payload.type).toBe('UNAUTHORIZED');
  });
});

test("with the maker's own cloud and login, it links by token, drives their webhook, and says what is off", async () => {
  const [cloud, login] = [new TestCloud(), new SimulatedLogin()];
  await Promise.all([cloud.service.listen(), login.service.listen()]);
  const rig = await new ConsoleRig().start({
    webhookUrl: cloud.service.url,
    webhookSecret: cloud.secret,
    identity: { servers: [{ kind: 'introspection', url: login.url }] },
  });
  try {
    await rig.call('PUT', devicePath('bea', 'lamp'), LAMP);
    expect((await rig.act('link', { userId: 'bea', region: 'NA' })).errors).toMatchObject([
      { field: 'token' },
    ]);
    const { home } = await rig.act('link', { token: ` Bearer ${login.signIn('bea')}\n`, region: 'FE' });
    const set = (side) => rig.act('set', { ...home, deviceId: 'lamp', side, key: 'powerState', value: true });

    expect(await set('alexa')).toEqual(OK);
    expect(cloud.commands).toMatchObject([{ userId: 'bea', name: 'TurnOn' }]);
    expect(await set('device')).toEqual({
      ok: false,
      message: expect.stringContaining('--device-cloud-url'),
    });
    expect(await rig.act('fault', { id: 'login-down', isOn: true })).toMatchObject({ ok: false });
    const { parts } = await rig.watch({});
    expect(parts.setup.linksByToken).toBe(true);
    expect(parts.faults.filter(({ unavailable }) => unavailable).map(({ id }) => id)).toEqual([
      'login-down',
      'cloud-slow',
    ]);
    await rig.settled();
  } finally {
    await Promise.all([rig.stop(), cloud.service.close(), login.service.close()]);
  }
});
