import { describe, expect, test } from '@jest/globals';
import { DOORBELL } from '../../support/devices.ts';
import { answerWith, failAws, keepAnswering } from '../../support/faults.ts';
import { changedIn, nameOf, useSystem } from '../../support/system.ts';

const rig = useSystem();

describe('momentary events', () => {
  const ring = (customer, id, rest = {}) =>
    rig.api('POST', customer.path('bell', '/events'), { id, name: 'DoorbellPress', ...rest });
  const bellOwner = async () => (await rig.settledCustomer()).owns('bell', DOORBELL);

  test('two presses a minute apart are two events, and one posted twice is one', async () => {
    const customer = await bellOwner();
    expect((await ring(customer, 'a')).body).toEqual({ linked: true, duplicate: false });
    await rig.drain();
    rig.clock.advance(60_000);
    await ring(customer, 'b');
    expect((await ring(customer, 'a')).body.duplicate).toBe(true);
    await rig.drain();
    rig.clock.advance(3_600_000);
    await ring(customer, 'b');
    expect((await customer.reports()).map(nameOf)).toEqual(['DoorbellPress', 'DoorbellPress']);
  });

  test('one that the queue delivers twice rings once, for each grant', async () => {
    const customer = await bellOwner();
    const partner = await rig.customer({ userId: customer.userId, region: 'EU' });
    await rig.drain();
    await ring(customer, 1);
    const batch = await rig.system.aws.queue.receive();
    for (const _ of [1, 2]) await rig.system.eventSource.deliver(batch);
    const events = [...(await customer.reports()), ...(await partner.reports())];
    expect(events.map(nameOf)).toEqual(['DoorbellPress', 'DoorbellPress']);
    expect(events[0].event.header.messageId).not.toBe(events[1].event.header.messageId);
  });

  test('one whose post failed after it was noted rings when the client retries', async () => {
    const customer = await bellOwner();
    failAws(rig, { action: 'UpdateItem' }, { times: 1, afterEffect: true });
    expect((await ring(customer, 'a')).status).toBe(503);
    await ring(customer, 'a');
    expect((await customer.reports()).map(nameOf)).toEqual(['DoorbellPress']);
  });

  test('one outlasts a short outage, but none rings after a minute', async () => {
    const customer = await bellOwner();
    answerWith(rig.system.gateway.service, ...Array(5).fill({ status: 503 }));
    await ring(customer, 'a');
    await rig.settle();
    expect(await customer.reports()).toHaveLength(1);

    keepAnswering(rig.system.gateway.service, { status: 503 });
    await ring(customer, 'b');
    await rig.drain();
    rig.mend();
    rig.clock.advance(61_000);
    await ring(customer, 'c', { time: rig.clock.now() - 3_600_000 });
    expect(await customer.reports()).toEqual([]);
    expect(rig.metric('ReportsDroppedByReason', { reason: 'expired' })).toBe(2);
  });

  test('a doorbell that comes back online is reported, and does not ring', async () => {
    const customer = await bellOwner();
    for (const connectivity of ['UNREACHABLE', 'OK']) await customer.post('bell', { connectivity });
    expect((await customer.reports()).map((report) => changedIn(report).connectivity?.value)).toEqual([
      'UNREACHABLE',
      'OK',
    ]);
  });

  test('one that the device does not have is refused, and its id stays unused', async () => {
    const customer = await bellOwner();
    expect((await ring(customer, 'a', { name: 'Knock' })).body.detail).toMatch(/name.*DoorbellPress/);
    expect((await ring(customer, 'a')).body.duplicate).toBe(false);
  });
});
