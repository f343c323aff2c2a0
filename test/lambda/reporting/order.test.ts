import { describe, expect, test } from '@jest/globals';
import { MINUTE } from '../../../protocol/durations.ts';
import { gatewayError } from '../../../simulator/amazon/gateway.ts';
import { BLIND, DOORBELL } from '../../support/devices.ts';
import { holdAnswer, keepAnswering } from '../../support/faults.ts';
import { changedIn, LAMP, nameOf, until, valuesOf } from '../../support/system.ts';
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
  wait,
} from './support/system.ts';

describe('a suspended grant', () => {
  async function suspended(reply = DISABLED) {
    const customer = await lampOwner();
    keepAnswering(gateway(), reply);
    await customer.post('lamp', { brightness: 1 });
    await rig.settle();
    return customer;
  }

  test.each([DISABLED, gatewayError(404, 'ACCOUNT_NOT_FOUND_EXCEPTION')])(
    'after $status is still linked, and its events are dropped and counted',
    async (reply) => {
      const customer = await suspended(reply);
      expect((await customer.post('lamp', { brightness: 2 })).body.linked).toBe(true);
      await rig.settle();
      expect(await customer.status()).toMatchObject({ linked: true, grants: [{ status: 'suspended' }] });
      expect([
        sent().length,
        rig.metric('ReportsDroppedByReason', { reason: 'suspended' }),
        rig.cloud.notices,
      ]).toEqual([1, 2, []]);
    },
  );

  test('is that grant alone', async () => {
    const customer = await lampOwner();
    const partner = await rig.customer({ userId: customer.userId });
    rig.system.alexa.accounts.change(customer.account, { skill: 'disabled' });
    await customer.post('lamp', { brightness: 1 });
    expect([(await partner.reports()).length, await statuses(customer)]).toEqual([
      1,
      ['suspended', 'active'],
    ]);
  });

  test('is tried with backoff, each time after a forced refresh', async () => {
    const customer = await suspended();
    const triedAt = [];
    for (let minutes = 6; minutes <= 42; minutes += 6) {
      rig.clock.advance(6 * MINUTE);
      const before = sent().length;
      await customer.post('lamp', { brightness: minutes });
      await rig.drain();
      if (sent().length > before) triedAt.push(minutes);
    }
    expect([triedAt, refreshes()]).toEqual([[6, 18, 42], 3]);
  });

  test('is tried again by time alone after a try that got no verdict on the customer', async () => {
    const customer = await lampOwner();
    await customer.owns('bell', DOORBELL);
    keepAnswering(gateway(), DISABLED);
    await customer.post('lamp', { brightness: 1 });
    await rig.settle();
    rig.clock.advance(5 * MINUTE);
    keepAnswering(gateway(), gatewayError(403, 'INSUFFICIENT_PERMISSION_EXCEPTION'));
    await rig.api('POST', customer.path('bell', '/events'), { name: 'DoorbellPress' });
    await rig.settle({ step: MINUTE / 2 });
    rig.mend();
    // The gap has doubled all the same.
    await wait(6 * MINUTE);
    expect(await statuses(customer)).toEqual(['suspended']);
    await wait(4 * MINUTE);
    expect([await statuses(customer), customer.alexaSees('lamp').brightness]).toEqual([['active'], 1]);
  });

  test('is restored though the gateway takes no report of one of its devices', async () => {
    const customer = await suspended();
    await customer.owns('a-misfit');
    keepAnswering(gateway(), gatewayError(400, 'INVALID_REQUEST_EXCEPTION'), 'a-misfit');
    for (let tries = 0; tries < 3; tries++) {
      rig.clock.advance(5 * MINUTE);
      await rig.settle();
    }
    expect([await statuses(customer), customer.alexaSees('lamp').brightness]).toEqual([['active'], 1]);
  });

  test('ends when that refresh gets invalid_grant', async () => {
    const customer = await suspended();
    rig.system.lwa.revoke(customer.account);
    rig.clock.advance(6 * MINUTE);
    await customer.post('lamp', { brightness: 2 });
    await rig.settle();
    expect([await statuses(customer), rig.cloud.notices.map(({ type }) => type)]).toEqual([
      ['revoked'],
      ['unlinked'],
    ]);
  });

  test('is restored by a success, and gets all that it missed', async () => {
    const customer = await lampOwner();
    await customer.owns('old');
    keepAnswering(gateway(), DISABLED);
    await customer.put('new', { ...LAMP, state: { brightness: 77 } });
    await rig.api('DELETE', customer.path('old'));
    await customer.post('lamp', { powerState: 'ON' });
    await rig.settle();
    rig.mend();
    rig.clock.advance(6 * MINUTE);
    await customer.post('lamp', { brightness: 2 });
    await rig.settle();
    expect(await statuses(customer)).toEqual(['active']);
    expect([customer.alexaSees('lamp'), customer.alexaSees('new'), customer.alexaSees('old')]).toMatchObject([
      { powerState: 'ON', brightness: 2 },
      { brightness: 77 },
      undefined,
    ]);
  });
});

describe('isolation and order', () => {
  test('a grant that has taken a report does not get it again because another failed', async () => {
    const customer = await lampOwner();
    const partner = await rig.settledCustomer({ userId: customer.userId, region: 'EU' });
    await customer.reports();
    gateway().interceptor = (request, proceed) => (request.path.startsWith('/EU') ? THROTTLED : proceed());
    await customer.post('lamp', { powerState: 'ON' });
    await rig.settle({ within: 15_000 });
    rig.mend();
    await rig.settle();
    expect([(await customer.reports()).length, (await partner.reports()).length]).toEqual([1, 1]);
  });

  test('in a batch with several messages of a group, a failure hands back the rest of that group only', async () => {
    const customer = await lampOwner();
    await customer.owns('stuck');
    for (const brightness of [1, 2])
      for (const id of ['stuck', 'lamp']) await customer.post(id, { brightness });
    // fauxqs gives one message of a group at a time, where SQS gives several.
    const Records = rig.system.aws.queue.messages.map(({ MessageBody, MessageGroupId }, index) => ({
      messageId: `m${index}`,
      receiptHandle: `r${index}`,
      body: MessageBody,
      attributes: { MessageGroupId, ApproximateReceiveCount: '1' },
    }));
    Records.push({
      messageId: 'later',
      receiptHandle: 'r',
      body: '{"v":2}',
      attributes: { MessageGroupId: 'g', ApproximateReceiveCount: '1' },
    });
    keepAnswering(gateway(), THROTTLED, '"stuck"');
    const { batchItemFailures } = await rig.system.lambdas.reporter({ Records });
    expect(batchItemFailures.map(({ itemIdentifier }) => itemIdentifier).sort()).toEqual([
      'later',
      'm0',
      'm2',
    ]);
    expect(rig.accepted.get(customer.account).map(changedIn)).toEqual([{ brightness: 1 }, { brightness: 2 }]);
  });

  test('a hanging device does not hold back the next report of another in its batch', async () => {
    const customer = await lampOwner();
    await customer.owns('stuck');
    const { arrived, release } = holdAnswer(gateway(), ({ body }) => body.includes('"stuck"'));
    for (const id of ['stuck', 'lamp']) await customer.post(id, { brightness: 1 });
    const slowBatch = rig.system.eventSource.deliver(await rig.system.aws.queue.receive());
    await arrived;
    await until(() => queued() === 1);
    await customer.post('lamp', { brightness: 2 });
    await rig.drain();
    expect(customer.alexaSees('lamp')).toMatchObject({ brightness: 2 });
    release();
    await slowBatch;
  });

  test("a blind's 50 positions land in order under 429 and 503, and a doorbell does not wait for them", async () => {
    const customer = await lampOwner();
    await customer.owns('blind', BLIND);
    await customer.owns('bell', DOORBELL);
    let calls = 0;
    gateway().interceptor = (request, proceed) =>
      request.body.includes('"blind"') && (++calls < 6 || calls % 9 === 0)
        ? [THROTTLED, { status: 503 }][calls % 2]
        : proceed();
    for (let position = 1; position <= 50; position++)
      await customer.post('blind', { 'Blind.Lift': position });
    await rig.api('POST', customer.path('bell', '/events'), { id: 1, name: 'DoorbellPress' });
    await rig.settle();
    const [first, ...reports] = await customer.reports();
    const positions = reports.map((report) => changedIn(report)['Blind.Lift']);
    expect([nameOf(first), positions.at(-1)]).toEqual(['DoorbellPress', 50]);
    expect(positions).toEqual([...new Set(positions)].sort((a, b) => a - b));
  });

  test('a reporter that another overtakes, against what SQS promises, still leaves Alexa with the truth', async () => {
    const customer = await lampOwner();
    for (const brightness of [1, 2]) await customer.post('lamp', { brightness });
    const Records = await rig.system.aws.queue.receive();
    gateway().interceptor = async (_request, proceed) => {
      rig.mend();
      await rig.system.eventSource.deliver(Records);
      return proceed();
    };
    await rig.system.lambdas.reporter({ Records });
    expect(customer.alexaSees('lamp')).toMatchObject({ brightness: 1 });
    await rig.settle();
    expect([customer.alexaSees('lamp').brightness, queued()]).toEqual([2, 0]);
  });

  test('each report has the state of its own moment, and each property its own time', async () => {
    const customer = await lampOwner();
    const time = rig.clock.now() - 5000;
    await customer.post('lamp', { powerState: 'ON' }, { time });
    await customer.post('lamp', { brightness: 9 }, { time: time + 1000 });
    const [first, second] = await customer.reports();
    expect(valuesOf(first.context.properties)).toMatchObject({ brightness: 50 });
    expect(second.context.properties.find(({ name }) => name === 'powerState').timeOfSample).toBe(
      new Date(time).toISOString(),
    );
    expect(second.event.payload.change.properties[0].timeOfSample).toBe(new Date(time + 1000).toISOString());
  });
});
