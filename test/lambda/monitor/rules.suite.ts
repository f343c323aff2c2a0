import { describe, expect, it } from '@jest/globals';
import { DAY, HOUR, MINUTE, SECOND } from '../../../protocol/durations.ts';
import { CLIENT, reply, unreachable } from './support/model-server.ts';
import { NEW_URL, OLD_URL, World, worldWith } from './support/world.ts';

const HOURLY = { expiresIn: HOUR };
const untilAlarm = { untilAlarm: true };
const everyRun = { everyRun: true };

/** Makes the server state how long a refresh token has left, as Keycloak does. */
function stateEnd(world, end) {
  world.server.fault = (answer) => {
    world.server.extra = { refresh_expires_in: (end() - world.now) / SECOND };
    return answer();
  };
}

export function rulesSuite() {
  describe('a sound server', () => {
    it('passes for 400 days with no alarm, with rotation, an idle limit of a year and an earlier server', async () => {
      const world = await worldWith(
        { grace: 30 * SECOND, idleLimit: 365 * DAY },
        { name: 'main', mayRevoke: true },
        { name: 'month', restDays: 35 },
        { name: 'year', restDays: 370 },
        { name: 'old', tokenUrl: OLD_URL, previous: true, restDays: 7 },
      );
      await world.pass(400 * DAY);

      expect(world.alarms).toEqual({});
      expect(new Set(world.metric)).toEqual(new Set([0]));
      const notPassed = world.status.accounts[0].checks.filter(({ status }) => status !== 'pass');
      expect(notPassed.map(({ id }) => id)).toEqual(['inactivity-expiry']);
      expect(world.check('inactivity-expiry', 'year')).toMatchObject({ status: 'pass' });
      expect(world.check('inactivity-expiry', 'month').saw).toContain('a rest of 35 days');
      expect(world.check('previous-server', 'old').saw).toContain(OLD_URL);
      const risked = world.server.refreshes.filter(({ hasSecret, isRetired }) => !hasSecret || isRetired);
      expect(new Set(risked.map(({ name }) => name))).toEqual(new Set(['main']));
    }, 3_600_000);

    it('gets a refresh only when one is due, while each region gets a discovery in every run', async () => {
      const world = await worldWith(HOURLY);
      await world.pass(3 * HOUR, everyRun);
      const minutes = (calls) => calls.map(({ at }) => (at - world.startedAt) / MINUTE);
      expect(minutes(world.server.refreshes)).toEqual([0, 5, 60, 115, 170]);
      expect(new Set(minutes(world.discoveries.filter(({ region }) => region === 'EU'))).size).toBe(36);
    });

    it('hears nothing of a link that rests', async () => {
      const world = await worldWith({}, { name: 'main', restDays: 35 });
      await world.run();
      const calls = world.server.refreshes.length + world.discoveries.length;
      await world.pass(HOUR, everyRun);
      expect(world.server.refreshes.length + world.discoveries.length).toBe(calls);
    });

    it.each([
      ['a 503', () => reply(503, {})],
      ['no answer', unreachable],
      ['a 404', () => reply(404, {})],
      ['invalid_grant', () => reply(400, { error: 'invalid_grant' })],
    ])('raises no alarm for %s in one run', async (_name, fault) => {
      const world = await worldWith(HOURLY);
      await world.pass(55 * MINUTE, everyRun);
      Object.assign(world, { regionsDown: ['EU'] }).server.fault = fault;
      await world.run();
      expect(world.lines.join()).toContain('A link rule failed once');
      Object.assign(world, { regionsDown: [] }).server.fault = undefined;
      await world.pass(2 * DAY);
      expect(world.alarms).toEqual({});
    });

    it.each([4, 5, 6])(
      'raises no alarm for a 404 at call %i of the checks that may revoke',
      async (number) => {
        const world = await worldWith({ grace: MINUTE }, { name: 'main', mayRevoke: true });
        let calls = 0;
        world.server.fault = (answer) => (++calls === number ? reply(404, {}) : answer());
        await world.run();
        expect(calls).toBeGreaterThanOrEqual(number);
        await world.pass(2 * DAY);
        expect(world.alarms).toEqual({});
      },
    );

    it('raises no alarm when the end that it states stops at the maximum age of a link', async () => {
      const world = await worldWith({}, { name: 'main', restDays: 370 });
      stateEnd(world, () => Math.min(world.now + 366 * DAY, world.startedAt + 400 * DAY));
      await world.pass(380 * DAY, untilAlarm);
      expect(world.alarms).toEqual({});
      stateEnd(world, () => world.now + 7 * DAY);
      world.deploy({ name: 'main' });
      await world.pass(3 * DAY, untilAlarm);
      expect(world.broken).toEqual(['main refresh-token-ttl']);
    });

    it('passes if it gives the same access token until that ends, unless that is too soon', async () => {
      const statuses = async (expiresIn) => {
        const world = new World({ name: 'main' });
        let current = { until: 0 };
        world.server.expiresIn = expiresIn;
        world.server.fault = (answer) => {
          const real = answer();
          if (real.status !== 200) return real;
          if (world.now >= current.until)
            current = { ...JSON.parse(real.body), until: world.now + expiresIn };
          return reply(200, {
            access_token: current.access_token,
            expires_in: (current.until - world.now) / SECOND,
          });
        };
        await (await world.link()).pass(100 * MINUTE, everyRun);
        return [world.check('access-token-ttl').status, world.broken];
      };
      expect(await statuses(HOUR)).toEqual(['pass', []]);
      expect(await statuses(20 * MINUTE)).toEqual(['fail', ['main access-token-ttl']]);
    });

    it('is not blamed for inactivity when a resting link reaches the age that it stated', async () => {
      const world = await worldWith({ refreshLife: 200 * DAY }, { name: 'main', restDays: 35 });
      stateEnd(world, () => world.startedAt + 200 * DAY);
      await world.pass(220 * DAY, untilAlarm);
      expect(world.broken).toEqual(['main test-account']);
    });
  });

  describe('the monitor catches', () => {
    it('a refresh token that lasts 30 days, and says what customers suffer and when', async () => {
      const world = await worldWith({ refreshLife: 30 * DAY });
      await world.pass(40 * DAY, untilAlarm);
      expect(world.broken).toEqual(['main refresh-token-ttl']);
      expect(Math.floor(world.alarms['main refresh-token-ttl'] / DAY)).toBe(30);
      expect(world.metric.at(-1)).toBe(1);
      expect(JSON.parse(world.lines.at(-2))).toMatchObject({
        message: 'A link rule is broken',
        account: 'main',
        id: 'refresh-token-ttl',
        saw: expect.stringContaining('lasts 31 days'),
        consequence: expect.stringContaining('the customer is unlinked'),
        when: expect.stringContaining('as old as the token lasted'),
      });
    });

    it.each([
      ['refresh-token-ttl', { refresh_expires_in: (30 * DAY) / SECOND }],
      ['inactivity-expiry', { refresh_token_timeout: (30 * DAY) / SECOND }],
    ])('a stated breach of %s at once, even on a resting link, and its repair', async (id, extra) => {
      const world = await worldWith({ ...HOURLY, extra }, { name: 'main', restDays: 35 });
      await world.pass(HOUR);
      expect(world.broken).toEqual([`main ${id}`]);
      world.server.extra = {};
      await world.pass(HOUR);
      expect(world.broken).toEqual([]);
    });

    it.each([
      [30, 35],
      [200, 370],
    ])(
      'expiry after %i idle days, by a rest of %i',
      async (limit, restDays) => {
        const world = await worldWith({ idleLimit: limit * DAY }, { name: 'idle', restDays });
        await world.pass(400 * DAY, untilAlarm);
        expect(world.broken).toEqual(['idle inactivity-expiry']);
      },
      3_600_000,
    );

    it('rotation with no grace once it is turned on, and revokes only the marked link', async () => {
      const world = await worldWith(HOURLY, { name: 'main' }, { name: 'spare', mayRevoke: true });
      await world.pass(3 * HOUR);
      world.server.grace = 0;
      await world.pass(26 * HOUR, untilAlarm);
      await world.pass(2 * HOUR);
      expect(Object.keys(world.alarms)).toEqual(['spare rotation-grace']);
      expect(world.check('rotation-grace', 'main').status).toBe('warn');
      expect(world.status.accounts.map(({ link }) => link.refused)).toEqual([false, true]);
    });

    it.each([
      ['old-access-token', 'an access token that dies at a refresh', { refreshEndsAccessToken: true }],
      ['access-token-ttl', 'access tokens of 20 minutes', { expiresIn: 20 * MINUTE }],
      ['access-token-ttl', 'access tokens that end before expires_in', { accessLife: 20 * MINUTE }],
    ])('by %s, %s', async (id, _name, settings) => {
      const world = await worldWith({ ...HOURLY, ...settings });
      await world.pass(2 * HOUR, everyRun);
      expect(Object.keys(world.alarms)).toEqual([`main ${id}`]);
    });

    it.each([
      ['switched off', unreachable],
      ['without the client', () => reply(401, { error: 'invalid_client' })],
      ['without its tokens', () => reply(400, { error: 'invalid_grant' })],
    ])('an old server that is %s, although the prop now names the new one', async (_name, fault) => {
      const world = await worldWith({}, { name: 'main', tokenUrl: OLD_URL });
      world.deploy({ name: 'main', tokenUrl: NEW_URL });
      await world.pass(2 * DAY);
      expect(world.alarms).toEqual({});
      world.oldServer.fault = fault;
      await world.pass(2 * DAY, untilAlarm);
      expect(world.broken).toEqual(['main previous-server']);
    });

    it.each([400, 503])('invalid_grant in a %i during an outage, and keeps the link', async (status) => {
      const world = await worldWith(HOURLY);
      await world.pass(55 * MINUTE, everyRun);
      world.server.fault = () => reply(status, { error: 'invalid_grant' });
      await world.pass(20 * MINUTE);
      expect(world.broken).toHaveLength(1);
      world.server.fault = undefined;
      await world.run();
      expect(world.broken).toEqual(['main error-shape']);
      await world.pass(25 * HOUR);
      expect(world.broken).toEqual([]);
    });

    it('a server that is slow, and then one that is down', async () => {
      const world = await worldWith(HOURLY);
      world.server.fault = (answer) => world.clock.sleep(5 * SECOND).then(answer);
      await world.pass(2 * HOUR);
      expect(world.broken).toEqual(['main response-time']);
      world.server.fault = undefined;
      await world.pass(2 * HOUR);
      expect(world.broken).toEqual([]);
      world.server.fault = unreachable;
      await world.pass(2 * HOUR);
      expect(world.broken).toEqual(['main response-time']);
    });

    it('a region that does not answer, and counts an event that comes twice once', async () => {
      const world = await worldWith({});
      world.regionsDown = ['EU'];
      await world.run();
      await world.handler({ action: 'run' });
      await world.run();
      expect(world.metric).toEqual([0, 0, 1]);
      expect(world.check('discovery').saw).toMatch(/^EU gave no answer/);
    });

    it('an account that nobody has linked, or whose link has lived out its 180 days', async () => {
      const world = new World({ name: 'main' });
      await world.run();
      expect(world.broken).toEqual(['main test-account']);
      world.server.refreshLife = 180 * DAY;
      await world.link();
      world.now += 181 * DAY;
      await world.pass(10 * MINUTE);
      expect(world.broken).toEqual(['main test-account']);
    });
  });

  it('keeps the earlier link if a new one does not work, and takes no token address from a request', async () => {
    const world = await worldWith({});
    const before = structuredClone(world.tables.rows);
    const request = { action: 'link', name: 'main', ...CLIENT, refreshToken: 'used-up' };
    await expect(world.handler(request)).rejects.toThrow('refreshToken: got 400 invalid_grant');
    await expect(world.handler({ ...request, name: 'mian' })).rejects.toThrow('name: is not among');
    await expect(world.handler({ ...request, tokenUrl: OLD_URL })).rejects.toThrow('tokenUrl');
    expect(world.tables.rows).toEqual(before);
  });
}
