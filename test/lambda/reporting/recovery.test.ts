import { describe, expect, test } from '@jest/globals';
import { Sweep } from '../../../lambda/outbox/sweep.ts';
import { HOUR, MINUTE, SECOND } from '../../../protocol/durations.ts';
import { accountLinked } from '../../../simulator/amazon/skill-events.ts';
import { awsCallOf, awsError } from '../../../simulator/aws/local-aws.ts';
import { LOCAL_SKILL_ID } from '../../../simulator/local-settings.ts';
import { answerWith, failAws, keepAnswering } from '../../support/faults.ts';
import { changedIn, never, until, valuesOf } from '../../support/system.ts';
import { inheritance } from './inheritance.suite.ts';
import { resync } from './resync.suite.ts';
import {
  DISABLED,
  gateway,
  lampOwner,
  queued,
  refreshes,
  relink,
  rig,
  sent,
  statuses,
  wait,
} from './support/system.ts';

const deferred = async () =>
  (await rig.system.aws.tables.scan('devices')).filter(
    ({ pk, sk }) => pk.S.startsWith('held#') && sk.S !== 'outage',
  );

describe('with no further event', () => {
  test.each([403, 404])('a %i with an HTML body suspends nothing, and its report lands', async (status) => {
    const customer = await lampOwner();
    answerWith(gateway(), { status, body: '<html>Not here</html>' });
    await customer.post('lamp', { powerState: 'ON' });
    await rig.settle();
    expect([customer.alexaSees('lamp').powerState, rig.metric('GrantsSuspended')]).toEqual(['ON', 0]);
  });

  test('a suspended grant is restored by time alone', async () => {
    const customer = await lampOwner();
    answerWith(gateway(), DISABLED, DISABLED);
    await customer.post('lamp', { powerState: 'ON' });
    await rig.settle();
    await wait(5 * MINUTE);
    expect(await statuses(customer)).toEqual(['suspended']);
    await wait(10 * MINUTE);
    expect([customer.alexaSees('lamp').powerState, await statuses(customer)]).toEqual(['ON', ['active']]);
  });

  test('a call that timed out and lands last is followed by the state again', async () => {
    const customer = await lampOwner();
    const stalled = [];
    gateway().interceptor = (_request, proceed) => (stalled.push(proceed) === 1 ? never() : proceed());
    await customer.post('lamp', { powerState: 'ON' });
    const reporting = rig.drain();
    await until(() => stalled.length);
    rig.clock.advance(3 * SECOND);
    await reporting;
    await customer.post('lamp', { powerState: 'OFF' });
    await rig.settle({ within: 10 * SECOND });
    await stalled[0]();
    await rig.settle({ within: MINUTE });
    const reports = await customer.reports();
    expect(reports.map(changedIn)).toEqual([
      { powerState: 'ON' },
      { powerState: 'OFF' },
      { powerState: 'ON' },
      { connectivity: { value: 'OK' } },
    ]);
    expect(valuesOf(reports[3].context.properties)).toEqual({ powerState: 'OFF', brightness: 50 });
  });

  test('a refresh whose answer is lost is made again, though the old access token still serves', async () => {
    const customer = await lampOwner(56 * MINUTE);
    rig.system.lwa.service.interceptor = async (_request, proceed) => {
      rig.mend();
      await proceed();
      return 'hang up';
    };
    await customer.post('lamp', { powerState: 'ON' });
    await rig.settle({ within: 10 * SECOND });
    expect([refreshes(), rig.metric('Refreshes')]).toEqual([2, 1]);
  });
});

describe('what is undelivered outlives a grant', inheritance);

describe('grants', () => {
  test("one person who links five times does not evict their partner's", async () => {
    const partner = await lampOwner();
    const { userId } = partner;
    const person = await rig.customer({ userId });
    for (let again = 0; again < 4; again++) {
      rig.system.lwa.revoke(person.account);
      await relink(person, rig.system.login.signIn(userId));
    }
    await rig.settle();
    expect(await statuses(partner)).toEqual(['active', 'revoked', 'revoked', 'revoked', 'active']);
    await partner.reports();
    await partner.post('lamp', { powerState: 'ON' });
    expect([(await partner.reports()).length, rig.metric('GrantsEvicted')]).toEqual([1, 0]);
  });

  test('an eviction waits until LWA can say which are dead, and is logged and counted', async () => {
    const { userId } = await lampOwner();
    for (let others = 0; others < 5; others++) await rig.customer({ userId });
    keepAnswering(rig.system.lwa.service, { status: 503 });
    await rig.settle({ within: 4 * SECOND });
    expect(await statuses(rig.stranger(userId))).toEqual(Array(6).fill('active'));
    rig.mend();
    await rig.settle();
    expect(await statuses(rig.stranger(userId))).toEqual(Array(5).fill('active'));
    expect([rig.logs('Grant ended'), rig.metric('GrantsEvicted')]).toMatchObject([
      [{ reason: 'evicted', userId }],
      1,
    ]);
  });

  test.each([
    ['in order', [0, 1]],
    ['out of order', [1, 0]],
  ])(
    "an Amazon account that links as another user no longer gets the first one's events, with skill events %s",
    async (_title, order) => {
      const first = await (await rig.customer()).owns('lamp');
      const events = [accountLinked(LOCAL_SKILL_ID, first.account)];
      rig.clock.advance(MINUTE);
      const second = rig.stranger();
      await relink(first, rig.system.login.signIn(second.userId));
      events.push(accountLinked(LOCAL_SKILL_ID, first.account));
      for (const index of order) await rig.directive(events[index]);
      await first.post('lamp', { powerState: 'ON' });
      expect([await first.reports(), await statuses(first), await statuses(second)]).toEqual([
        [],
        ['revoked'],
        ['active'],
      ]);
    },
  );
});

describe('messages stay in proportion', () => {
  const messagesSent = () =>
    new Set(rig.awsCalls.flatMap(({ input }) => input.MessageDeduplicationId ?? [])).size;

  test('restoring a grant takes one for each device, and a few more', async () => {
    const customer = await lampOwner();
    const lamps = Array.from({ length: 29 }, (_, index) => `lamp-${index}`);
    keepAnswering(gateway(), DISABLED);
    await Promise.all(lamps.map((id) => customer.put(id)));
    await rig.settle();
    rig.mend();
    rig.clock.advance(6 * MINUTE);
    await Promise.all(lamps.map((id) => customer.post(id, { powerState: 'ON' })));
    rig.awsCalls.length = 0;
    // Every message that is handled before the grant's `resyncAt` is cleared sees that a resync is due.
    let refusals = 3;
    rig.system.aws.service.interceptor = (request, proceed) => {
      const doc = awsCallOf(request).input.ExpressionAttributeValues?.[':doc']?.S ?? '';
      const endsResync = doc.includes('"grants"') && !/resyncAt|suspension/.test(doc);
      return endsResync && refusals-- > 0 ? awsError(400, 'SimulatedOutage') : proceed();
    };
    await rig.settle();
    expect(refusals).toBeLessThan(0);
    expect(messagesSent()).toBeLessThan(30 + 10);
    expect(lamps.map((id) => customer.alexaSees(id).powerState)).toEqual(lamps.map(() => 'ON'));
  });

  test('during an outage an unchanged post adds none, and a long one leaves a single item in the table', async () => {
    const customer = await lampOwner();
    keepAnswering(gateway(), { status: 503 });
    for (let posts = 0; posts < 4; posts++) await customer.post('lamp', { brightness: 1 });
    expect(queued()).toBe(1);
    for (const brightness of [2, 3]) await customer.post('lamp', { brightness });
    await wait(3 * MINUTE);
    expect([queued(), (await deferred()).length]).toEqual([0, 1]);
    rig.mend();
    await wait(HOUR);
    expect([(await customer.reports()).map(changedIn), await deferred()]).toEqual([[{ brightness: 3 }], []]);
    expect(rig.metric('OldestOwedAge')).toBeGreaterThan(HOUR);
  });

  test('a gateway that has failed three users for 30 s is not called, while another region is', async () => {
    const customers = [await lampOwner(MINUTE), await lampOwner(MINUTE), await lampOwner(MINUTE)];
    const european = await (await rig.customer({ region: 'EU' })).owns('lamp');
    gateway().interceptor = (request, proceed) =>
      request.path.startsWith('/NA') ? { status: 503 } : proceed();
    for (const customer of customers) await customer.post('lamp', { brightness: 1 });
    await rig.settle({ within: 50 * SECOND });
    await customers[0].post('lamp', { brightness: 2 });
    await rig.drain();
    const calls = sent().length;
    for (const customer of [...customers, european]) await customer.post('lamp', { brightness: 3 });
    await rig.drain();
    expect([sent().length - calls, queued(), (await deferred()).length]).toEqual([1, 0, 3]);
    rig.mend();
    await wait(2 * MINUTE);
    expect([...customers, european].map((each) => each.alexaSees('lamp').brightness)).toEqual([3, 3, 3, 3]);
  });
});

test('while a service seems down, each deferred report has its turn to go first, whatever others fail', async () => {
  const waiting = Array.from({ length: 12 }, (_, index) => ({
    document: { kind: 'device', userId: `user-${index % 4}`, deviceId: `lamp-${index}`, queuedAt: 0 },
  }));
  const [first, counts] = [new Set(), new Set()];
  for (let now = HOUR; now < HOUR + waiting.length * MINUTE; now += MINUTE) {
    const probes = [];
    const table = {
      list: async (partition, _prefix, limit) => (partition === 'held#EU' ? waiting.slice(0, limit) : []),
      get: async () => ({ document: { seenAt: now } }),
      delete: async () => true,
    };
    const queue = { send: async ({ deviceId }) => probes.push(deviceId) };
    await new Sweep({ table, queue, clock: { now: () => now }, telemetry: { metric() {} } }).run(now + 1);
    first.add(probes[0]);
    counts.add(probes.length);
  }
  expect([first.size, [...counts]]).toEqual([waiting.length, [4]]);
});

describe("the maker's last notice is true", () => {
  const notices = () => rig.cloud.notices.map(({ type }) => type);

  test('though an overflowed unlinked follows the linked of a relink', async () => {
    const customer = await lampOwner(HOUR);
    rig.system.lwa.revoke(customer.account);
    await customer.post('lamp', { powerState: 'ON' });
    failAws(rig, { action: 'SendMessage' });
    await rig.drain();
    rig.mend();
    await relink(customer, rig.system.login.signIn(customer.userId));
    await rig.drain();
    await rig.settle();
    expect([rig.logs('Message parked').some(({ kind }) => kind === 'notice'), notices()]).toEqual([
      true,
      ['linked'],
    ]);
  });

  test('though nothing after the write of a link gets through', async () => {
    let isStored = false;
    rig.system.aws.service.interceptor = (request, proceed) => {
      if (isStored) return { status: 400, body: '{}' };
      const { action, resource } = awsCallOf(request);
      isStored = action === 'UpdateItem' && resource === 'grants';
      return proceed();
    };
    await rig.customer();
    rig.mend();
    rig.system.lambdas.redeploy();
    await rig.drain();
    expect(notices()).toEqual([]);
    await wait(MINUTE);
    expect(notices()).toEqual(['linked']);
  });

  test('though a linked that seemed to fail lands after the unlinked', async () => {
    const stalled = [];
    rig.cloud.service.interceptor = (_request, proceed) =>
      stalled.push(proceed) === 1 ? { status: 504 } : proceed();
    const { account } = await rig.system.alexa.link(rig.system.login.signIn('fickle'), 'NA', {
      linkedEvent: 'after',
    });
    await rig.drain();
    rig.clock.advance(2 * SECOND);
    await rig.system.alexa.disableSkill(account, { disabledEvent: true });
    await rig.drain();
    await stalled[0]();
    await rig.settle();
    expect(notices()).toEqual(['unlinked', 'linked', 'unlinked']);
  });
});

describe('resync', resync);
