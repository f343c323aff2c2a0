import { describe, expect, test } from '@jest/globals';
import { QUEUE_SHAPE } from '../../../lambda/outbox/queue-shape.ts';
import { backoffSeconds } from '../../../lambda/reporting/batch-consumer.ts';
import { HOUR, MINUTE } from '../../../protocol/durations.ts';
import { gatewayError } from '../../../simulator/amazon/gateway.ts';
import { answerWith, holdAnswer, keepAnswering } from '../../support/faults.ts';
import { changedIn, LAMP, never, until } from '../../support/system.ts';
import { lastingFaults } from './lasting-faults.suite.ts';
import { records } from './records.suite.ts';
import { routines } from './routines.suite.ts';
import {
  DISABLED,
  gateway,
  lampOwner,
  queued,
  refreshes,
  rig,
  sent,
  statuses,
  THROTTLED,
} from './support/system.ts';

describe('when the gateway answers', () => {
  test('401 to a token with 20 minutes left, there is one refresh and one resend with the new token', async () => {
    const customer = await lampOwner(40 * MINUTE);
    rig.system.lwa.expireAccessTokens(customer.account);
    await customer.post('lamp', { powerState: 'ON' });
    const [report] = await customer.reports();
    expect([sent().map(({ status }) => status), refreshes()]).toEqual([[401, 202], 1]);
    expect(report.event.endpoint.scope.token).toBe(rig.calls('lwa')[0].response.access_token);
  });

  test('401 again, there is no loop and nothing is erased', async () => {
    const customer = await lampOwner();
    keepAnswering(gateway(), gatewayError(401, 'INVALID_ACCESS_TOKEN_EXCEPTION'));
    await customer.post('lamp', { powerState: 'ON' });
    await rig.drain();
    expect([sent().length, refreshes(), queued(), await statuses(customer)]).toEqual([2, 1, 1, ['active']]);
    rig.mend();
    await rig.settle();
    expect(await customer.reports()).toHaveLength(1);
  });

  test.each([200, 204])('%i with no body, that is success', async (status) => {
    const customer = await lampOwner();
    keepAnswering(gateway(), { status });
    await customer.post('lamp', { powerState: 'ON' });
    await rig.settle();
    expect([sent().length, queued()]).toEqual([1, 0]);
  });

  test.each([
    ['429', THROTTLED],
    ['502 with a page', { status: 502, body: '<html>Bad gateway</html>' }],
    ['a redirect', { status: 302, headers: { location: '/NA/v3/events' } }],
    ['without end', { status: 500, body: 'x'.repeat(100_000) }],
    ['nothing', 'hang up'],
  ])('%s, the event is resent 3 times a second apart, then handed back', async (_title, reply) => {
    const customer = await lampOwner();
    keepAnswering(gateway(), reply);
    await customer.post('lamp', { powerState: 'ON' });
    await rig.system.eventSource.deliver(await rig.system.aws.queue.receive());
    expect([sent().length, queued()]).toEqual([4, 1]);
    for (const at of [1, 2, 3])
      expect(sent()[at].startedAt - sent()[at - 1].endedAt).toBeGreaterThanOrEqual(1000);
    expect(
      rig.awsCalls
        .filter(({ caller, service }) => caller === 'reporter' && service === 'sqs')
        .filter(({ input }) => !input.MessageBody?.includes('"later"'))
        .map(({ action }) => action),
    ).toEqual(['ChangeMessageVisibility']);

    rig.mend();
    await rig.settle();
    const [report] = await customer.reports();
    expect([report.event.payload, report.context]).toEqual([
      sent()[0].request.event.payload,
      sent()[0].request.context,
    ]);
  });

  test('too slowly, the event is handed back at once and then resent', async () => {
    const customer = await lampOwner();
    let calls = 0;
    gateway().interceptor = (_request, proceed) => (calls++ === 0 ? never() : proceed());
    await customer.post('lamp', { powerState: 'ON' });
    const reports = customer.reports();
    await until(() => calls);
    rig.clock.advance(3000);
    expect([await reports, calls]).toEqual([[], 1]);
    await rig.settle();
    expect(await customer.reports()).toHaveLength(1);
  });

  test('503 for six hours, nothing is dead-lettered and the change lands', async () => {
    const customer = await lampOwner();
    keepAnswering(gateway(), { status: 503 });
    await customer.post('lamp', { powerState: 'ON' });
    await rig.settle({ within: 6 * HOUR, step: HOUR });
    rig.mend();
    await rig.settle();
    expect((await customer.reports()).map(changedIn)).toEqual([{ powerState: 'ON' }]);

    // The steps above skip most receives. With every one made at its earliest, the count still lasts 12 hours.
    const waits = Array.from({ length: QUEUE_SHAPE.maxReceiveCount }, (_, index) =>
      backoffSeconds(index + 1, 1, 'device'),
    );
    expect(waits.reduce((sum, seconds) => sum + seconds) * 1000).toBeGreaterThan(12 * HOUR);
  });

  test("after an outage, the waits of queued tokens and of the trigger behind them leave 3 of the trigger's 15 s", () => {
    const longestWait = (kind) => backoffSeconds(50, 0, kind);
    for (const kind of ['device', 'event'])
      expect(longestWait('tokens') + longestWait(kind)).toBeLessThanOrEqual(12);
  });

  test('INSUFFICIENT_PERMISSION_EXCEPTION, the grant and the event are kept and the alarm metric rises', async () => {
    const customer = await lampOwner();
    keepAnswering(gateway(), gatewayError(403, 'INSUFFICIENT_PERMISSION_EXCEPTION'));
    await customer.post('lamp', { powerState: 'ON' });
    await rig.drain();
    expect([await statuses(customer), queued(), rig.metric('PermissionRefusals')]).toEqual([
      ['active'],
      1,
      1,
    ]);
    rig.mend();
    await rig.settle();
    expect(await customer.reports()).toHaveLength(1);
  });

  test.each([400, 413])(
    '%i, the message is counted, logged and never repeated, and the next one goes',
    async (status) => {
      const customer = await lampOwner();
      answerWith(gateway(), gatewayError(status, 'INVALID_REQUEST_EXCEPTION', 'No such colour'));
      await customer.post('lamp', { powerState: 'ON' });
      await customer.post('lamp', { brightness: 5 });
      await rig.settle();
      expect(sent().map(({ request }) => changedIn(request))).toEqual([
        { powerState: 'ON' },
        { brightness: 5 },
      ]);
      expect(rig.metric('ReportsDroppedByReason', { reason: 'malformed' })).toBe(1);
      expect(rig.logs('Report dropped')).toMatchObject([{ level: 'ERROR', description: 'No such colour' }]);
    },
  );

  test('403 in the first minutes after a link, the event is retried', async () => {
    const customer = await lampOwner(MINUTE);
    answerWith(gateway(), gatewayError(403, 'SKILL_NEVER_ENABLED_EXCEPTION'));
    await customer.post('lamp', { powerState: 'ON' });
    await rig.settle();
    expect([(await customer.reports()).length, await statuses(customer)]).toEqual([1, ['active']]);
  });

  test('403 for a grant that a new link has replaced meanwhile, the new one is untouched', async () => {
    const old = await lampOwner();
    const { arrived, release } = holdAnswer(gateway());
    await old.post('lamp', { powerState: 'ON' });
    const reporting = rig.drain();
    await arrived;
    await rig.customer({ userId: old.userId, token: old.account.makerToken });
    release(DISABLED);
    await reporting;
    expect([await statuses(old), rig.metric('GrantsSuspended')]).toEqual([['active'], 0]);
  });
});

describe('a backlog', () => {
  test('replays no old value: Alexa gets the newest, with its context from the table', async () => {
    const customer = await lampOwner();
    for (const state of [{ powerState: 'ON', brightness: 1 }, { brightness: 2 }, { brightness: 3 }])
      await customer.post('lamp', state);
    rig.clock.advance(61_000);
    expect((await customer.reports()).map(changedIn)).toEqual([{ powerState: 'ON', brightness: 3 }]);
    expect(rig.metric('ReportsDroppedByReason', { reason: 'superseded' })).toBe(2);
  });

  test('sends no device that has since been removed, and no removal of one that is back', async () => {
    const customer = await lampOwner();
    await customer.put('brief');
    await rig.api('DELETE', customer.path('brief'));
    await rig.api('DELETE', customer.path('lamp'));
    await customer.put('lamp', { ...LAMP, friendlyName: 'New lamp', state: { brightness: 8 } });
    rig.clock.advance(61_000);
    const told = (await customer.reports()).map(
      ({ event }) => `${event.header.name} ${(event.endpoint ?? event.payload.endpoints[0]).endpointId}`,
    );
    expect(told.sort()).toEqual(['AddOrUpdateReport lamp', 'ChangeReport lamp', 'DeleteReport brief']);
    expect(customer.alexaSees('lamp')).toMatchObject({ brightness: 8 });
  });

  test('redriven after newer reports have gone sends nothing', async () => {
    const customer = await lampOwner();
    await customer.post('lamp', { powerState: 'ON' });
    const [dead] = rig.system.aws.queue.messages;
    await rig.system.aws.queue.purge();
    rig.clock.advance(24 * HOUR);
    await customer.post('lamp', { powerState: 'OFF', brightness: 4 });
    expect((await customer.reports()).map(changedIn)).toEqual([{ powerState: 'OFF', brightness: 4 }]);
    await rig.system.aws.queue.call('SendMessage', dead);
    expect([await customer.reports(), queued()]).toEqual([[], 0]);
  });
});

describe('routines', routines);
describe('an event that is a record', records);
describe('a fault that lasts', lastingFaults);
