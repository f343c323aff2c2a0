import { describe, expect, it } from '@jest/globals';
import { RUN_EVENT } from '../../../lambda/monitor/schedule.ts';
import { DAY, HOUR, MINUTE, SECOND } from '../../../protocol/durations.ts';
import { CLIENT, reply, unreachable } from './support/model-server.ts';
import { worldWith } from './support/world.ts';

const never = () => new Promise(() => {});

/** Ends a run at its call of this number, before or after the call takes effect. Gives that call's service. */
async function killAt(world, number, moment) {
  const { intercept } = world;
  let calls = 0;
  const killed = new Promise((resolve) => {
    world.intercept = (service, call) => {
      if (++calls < number) return call();
      if (moment === 'after') call();
      resolve(service);
      return never();
    };
  });
  world.deploy();
  const service = await Promise.race([killed, world.handler(RUN_EVENT).then(() => undefined)]);
  world.intercept = intercept;
  world.deploy();
  return service;
}

/** Kills a run that has every check at each of its calls in turn. Gives the rules that then broke, with the call. */
async function afterEveryKill(grace, account) {
  const outcomes = [];
  for (let number = 1; ; number++) {
    for (const moment of ['before', 'after']) {
      const world = await worldWith({ grace, expiresIn: HOUR }, { name: 'main', ...account });
      const service = await killAt(world, number, moment);
      if (!service) return { calls: number - 1, outcomes };
      // Lambda repeats the run a minute later.
      world.now += MINUTE;
      await world.handler(RUN_EVENT);
      await world.pass(70 * MINUTE);
      outcomes.push(...Object.keys(world.alarms).map((rule) => `${moment} ${service}: ${rule}`));
      if (world.broken.length === 0) expect(world.now - world.server.refreshes.at(-1).at).toBeLessThan(HOUR);
    }
  }
}

export function tokensSuite() {
  describe('a monitor that is killed', () => {
    it('loses no link at any call, if the grace outlasts the wait for the next run', async () => {
      const { calls, outcomes } = await afterEveryKill(2 * MINUTE, { mayRevoke: true });
      expect(calls).toBeGreaterThan(30);
      expect(outcomes).toEqual([]);
    });

    it('loses a link with no grace only between a rotation and its write, and blames no rule of the server', async () => {
      const { outcomes } = await afterEveryKill(0, {});
      expect(outcomes).toEqual([
        'after login: main test-account',
        // The read that the write begins with, and the write.
        'before dynamodb: main test-account',
        'after dynamodb: main test-account',
        'before dynamodb: main test-account',
      ]);
    });
  });

  describe('a rotated token', () => {
    it('is asked for again at once if its answer is lost', async () => {
      const world = await worldWith({ grace: 30 * SECOND, expiresIn: HOUR });
      world.server.fault = (answer) => {
        world.server.fault = undefined;
        answer();
        unreachable();
      };
      await world.pass(3 * HOUR);
      expect(world.alarms).toEqual({});
    });

    it('waits in memory while the table is down, and the metric is missing meanwhile', async () => {
      const world = await worldWith({ grace: 0, expiresIn: HOUR });
      let isDown = false;
      world.intercept = (service, call) => {
        if (service === 'dynamodb' && isDown) throw new Error('DynamoDB is down');
        isDown ||= service === 'login';
        return call();
      };
      await expect(world.run()).rejects.toThrow('DynamoDB is down');
      await expect(world.run()).rejects.toThrow('DynamoDB is down');
      expect(world.metric).toEqual([]);
      world.intercept = (_service, call) => call();
      await world.pass(3 * HOUR);
      expect(world.alarms).toEqual({});
    });

    it('is fetched once by two instances that run together', async () => {
      const world = await worldWith({ grace: 0 });
      const { handler } = world;
      world.deploy();
      await Promise.all([handler(RUN_EVENT), world.handler(RUN_EVENT)]);
      expect(world.server.refreshes.map(({ isRetired }) => isRetired)).toEqual([false, false]);
    });

    it('survives a request to link that comes twice', async () => {
      const world = await worldWith({ grace: 0 });
      const request = { action: 'link', name: 'main', ...CLIENT, refreshToken: world.server.signIn('main') };
      await world.handler(request);
      await world.handler(request);
      await world.pass(2 * DAY);
      expect(world.alarms).toEqual({});
    });

    it('is kept from an answer that has no access token', async () => {
      const world = await worldWith({ grace: 0 });
      world.server.fault = (answer) => reply(200, { ...JSON.parse(answer().body), access_token: undefined });
      await world.run();
      world.server.fault = undefined;
      await world.pass(2 * DAY);
      expect(world.alarms).toEqual({});
    });

    it.each([
      ['for another account', 'idle', /has linked main already/],
      ['after an outage', 'main', /^linked$/],
    ])('survives a request to link with the same token %s', async (_name, name, outcome) => {
      const world = await worldWith({ grace: 0 }, { name: 'main' }, { name: 'idle' });
      const request = { action: 'link', name: 'main', ...CLIENT, refreshToken: world.server.signIn('main') };
      await world.handler(request);
      world.server.fault = unreachable;
      await world.run();
      world.server.fault = undefined;
      const said = await world.handler({ ...request, name }).then(() => 'linked', String);
      await world.pass(2 * DAY);
      expect(world.alarms).toEqual({});
      expect(said).toMatch(outcome);
    });

    it('does not overwrite a link that was made during its refresh', async () => {
      const world = await worldWith({ grace: 0 });
      world.server.fault = async (answer) => {
        world.server.fault = undefined;
        await world.link();
        return answer();
      };
      await world.run();
      expect(Date.parse(world.status.accounts[0].link.linkedAt)).toBe(world.now);
    });

    it('is in no item, log line or answer, and neither is the secret', async () => {
      const world = await worldWith({ grace: MINUTE }, { name: 'main', mayRevoke: true });
      const written = [];
      world.tables.onWrite = (row) => written.push(row);
      await world.pass(2 * DAY);
      world.server.refreshLife = 0;
      await world.pass(2 * DAY, { untilAlarm: true });
      const all = JSON.stringify([written, world.lines, world.status]);
      expect([...world.server.issued, CLIENT.clientSecret].filter((secret) => all.includes(secret))).toEqual(
        [],
      );
    });

    it("moves to the key ring's new key even while its link rests", async () => {
      const world = await worldWith({ grace: 0 }, { name: 'main', restDays: 35 });
      await world.run();
      world.keyRing = { ...world.keyRing, current: 'k2', k2: '2'.repeat(32) };
      await world.pass(10 * MINUTE, { everyRun: true });
      delete world.keyRing.k1;
      await world.pass(36 * DAY);
      expect(world.check('inactivity-expiry').saw).toContain('a rest of 35 days');
    });
  });
}
