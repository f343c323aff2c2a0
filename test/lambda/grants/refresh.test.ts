import { describe, expect, test } from '@jest/globals';
import { wireReporter } from '../../../lambda/wiring/reporter.ts';
import { HOUR, MINUTE, SECOND } from '../../../protocol/durations.ts';
import { LWA_CLIENT } from '../../../simulator/amazon/lwa.ts';
import { json } from '../../../simulator/http/messages.ts';
import { Customer } from '../../support/customer.ts';
import { failAws, holdAnswer, keepAnswering } from '../../support/faults.ts';
import { pass } from '../../support/passing-time.ts';
import { changedIn } from '../../support/system.ts';
import { hears, lampOwner, newBrightness, rig, statuses } from './support/system.ts';

const refreshes = () => rig.calls('lwa').filter(({ request }) => request.grant_type === 'refresh_token');

describe('a refresh', () => {
  test('comes ahead of expiry, once, and its new refresh token is the one used next', async () => {
    const customer = await lampOwner();
    rig.clock.advance(50 * MINUTE);
    await hears(customer);
    expect(refreshes()).toHaveLength(0);
    rig.clock.advance(6 * MINUTE);
    expect([await hears(customer), await hears(customer), refreshes().length]).toEqual([true, true, 1]);
    rig.clock.advance(HOUR);
    await hears(customer);
    expect(refreshes()[1].request.refresh_token).toBe(refreshes()[0].response.refresh_token);
    expect(rig.calls('gateway').every(({ status }) => status === 202)).toBe(true);
    expect(rig.metric('Refreshes')).toBe(2);
  });

  test('that gives no refresh token keeps the old one, and expires_in may be text', async () => {
    const customer = await lampOwner();
    rig.system.lwa.service.interceptor = async (_request, proceed) =>
      json(200, { ...JSON.parse((await proceed()).body), refresh_token: undefined, expires_in: '3600' });
    for (const _ of [1, 2]) {
      rig.clock.advance(HOUR);
      expect([await hears(customer), await hears(customer)]).toEqual([true, true]);
    }
    expect(refreshes().map(({ request }) => request.refresh_token)).toEqual(
      Array(2).fill(rig.calls('lwa')[0].response.refresh_token),
    );
  });

  test('that gets invalid_grant ends the grant and erases its tokens', async () => {
    const customer = await lampOwner({ userId: 'revoked' });
    rig.system.lwa.revoke(customer.account);
    rig.clock.advance(HOUR);
    expect(await hears(customer)).toBe(false);
    expect(await customer.status()).toMatchObject({ linked: false, grants: [{ status: 'revoked' }] });
    const item = (await rig.system.aws.tables.scan('grants')).find(({ pk }) => pk.S === 'user#revoked');
    expect(item.doc.S).not.toContain('sealed');
    expect([rig.metric('GrantsLost'), rig.system.aws.queue.messages]).toEqual([1, []]);
  });

  test.each([
    ['invalid_client', json(401, { error: 'invalid_client' }), 'LwaCredentialsRefused'],
    ['503', { status: 503, body: '<html>' }, 'RefreshFailures'],
    ['500 with invalid_grant in it', json(500, { error: 'invalid_grant' }), 'RefreshFailures'],
    ['no answer', 'hang up', 'RefreshFailures'],
  ])(
    'that gets %s ends nothing: the event waits, and the metric of an alarm rises',
    async (_title, reply, metric) => {
      const customer = await lampOwner();
      rig.clock.skipsEverySleep = true;
      rig.clock.advance(HOUR);
      keepAnswering(rig.system.lwa.service, reply);
      await customer.post('lamp', { powerState: 'ON' });
      await rig.settle({ within: 10_000 });
      expect([await statuses(customer), await customer.reports()]).toEqual([['NA active'], []]);
      expect(rig.metric(metric)).toBeGreaterThan(0);
      rig.mend();
      await rig.settle();
      expect((await customer.reports()).map(changedIn)).toEqual([{ powerState: 'ON' }]);
    },
  );

  test('that fails ahead of expiry holds up no report', async () => {
    const customer = await lampOwner();
    rig.clock.advance(56 * MINUTE);
    keepAnswering(rig.system.lwa.service, { status: 503 });
    await customer.post('lamp', { powerState: 'ON' });
    expect([(await customer.reports()).length, refreshes().length]).toEqual([1, 1]);
  });

  test("under another skill's credentials does not believe invalid_grant", async () => {
    const customer = await lampOwner();
    rig.system.aws.secrets.set(
      'lwa',
      JSON.stringify({ clientId: 'another-skill', clientSecret: 'of-another-skill' }),
    );
    keepAnswering(rig.system.lwa.service, json(400, { error: 'invalid_grant' }));
    rig.clock.advance(HOUR);
    await customer.post('lamp', { powerState: 'ON' });
    await rig.drain();
    expect([await statuses(customer), rig.metric('LwaCredentialsRefused')]).toEqual([['NA active'], 1]);
    rig.system.aws.secrets.set('lwa', JSON.stringify(LWA_CLIENT));
    rig.system.lambdas.redeploy();
  });

  test.each([
    ['succeeds', undefined],
    ['gets invalid_grant', json(400, { error: 'invalid_grant' })],
  ])('that is slow and %s does not touch a newer link', async (_title, reply) => {
    const old = await lampOwner();
    rig.clock.advance(HOUR);
    const { arrived, release } = holdAnswer(rig.system.lwa.service);
    await old.post('lamp', { powerState: 'ON' });
    const reporting = rig.drain();
    await arrived;
    const relinked = await rig.customer({ userId: old.userId, token: old.account.makerToken, region: 'EU' });
    release(reply);
    await reporting;
    expect(await hears(relinked)).toBe(true);
    expect(await statuses(relinked)).toEqual(['EU active']);
    expect(rig.cloud.notices.map(({ type }) => type)).not.toContain('unlinked');
  });

  test('that is made again comes round within seconds, should that process die too', async () => {
    const customer = await lampOwner();
    const { lwa, aws } = rig.system;
    rig.clock.advance(56 * MINUTE);
    keepAnswering(lwa.service, { status: 503 });
    await customer.post('lamp', { powerState: 'ON' });
    await rig.drain();
    const { arrived, release } = holdAnswer(lwa.service);
    rig.clock.advance(2 * SECOND);
    const reporting = rig.drain();
    await arrived;
    const hiddenFor = rig.awsCalls.findLast(({ action }) => action === 'ChangeMessageVisibility').input;
    release();
    await reporting;
    expect([hiddenFor.VisibilityTimeout, aws.queue.messages]).toEqual([10, []]);
  });

  test('has a job that comes round within seconds, should its reporter die while it waits for the lease', async () => {
    const customer = await lampOwner();
    const { lwa, aws } = rig.system;
    rig.clock.advance(HOUR);
    const refreshed = holdAnswer(lwa.service);
    await customer.post('lamp', { powerState: 'ON' });
    const reporting = rig.drain();
    await refreshed.arrived;
    const callsBefore = rig.awsCalls.length;
    const hidden = holdAnswer(aws.service, ({ body }) => body.includes('"VisibilityTimeout":10'));
    const waiting = rig.drain();
    await hidden.arrived;
    const reads = rig.awsCalls.slice(callsBefore).filter(({ action }) => action === 'GetItem');
    refreshed.release();
    await reporting;
    hidden.release();
    await waiting;
    expect([reads.length, refreshes().length]).toEqual([1, 1]);
  });

  test('whose rotated token the table will not take loses nothing, even if the process then ends', async () => {
    rig.clock.skipsEverySleep = true;
    const customer = await lampOwner();
    const { lwa, lambdas } = rig.system;
    lwa.retiresRefreshTokens = 'at once';
    lwa.service.interceptor = (_request, proceed) => {
      failAws(rig, { action: 'UpdateItem', resource: 'grants' });
      return proceed();
    };
    rig.clock.advance(HOUR);
    await customer.post('lamp', { powerState: 'ON' });
    await rig.drain();
    expect(rig.system.aws.queue.messages.map(({ MessageBody }) => JSON.parse(MessageBody).kind)).toEqual([
      'refresh',
      'tokens',
    ]);
    expect(JSON.stringify(rig.system.aws.queue.messages)).not.toMatch(/Atz[ar]/);
    rig.mend();
    lambdas.redeploy();
    rig.clock.advance(HOUR);
    expect([await hears(customer), await statuses(customer)]).toEqual([true, ['NA active']]);
    lwa.retiresRefreshTokens = 'once the next is used';
  });

  test('whose tokens wait in the queue has them stored within seconds once the table is back', async () => {
    rig.clock.skipsEverySleep = true;
    const customer = await lampOwner();
    rig.system.lwa.service.interceptor = (_request, proceed) => {
      failAws(rig, { action: 'UpdateItem', resource: 'grants' });
      return proceed();
    };
    rig.clock.advance(HOUR);
    await customer.post('lamp', { powerState: 'ON' });
    await pass(rig, 2 * MINUTE, { step: 4 * SECOND });
    const waits = rig.logs('Message handed back').filter(({ kind }) => kind === 'tokens');
    expect(Math.max(...waits.map(({ retryInSeconds }) => retryInSeconds))).toBeLessThanOrEqual(8);
    expect(waits.length).toBeGreaterThan(5);
  });

  test('does not repeat a refused token while newer ones may still be in the queue', async () => {
    rig.clock.skipsEverySleep = true;
    const customer = await lampOwner();
    const { lwa } = rig.system;
    // The reporter cannot give its lease back, as if it had died.
    lwa.service.interceptor = () => {
      failAws(rig, { action: 'UpdateItem', resource: 'grants' });
      return { status: 503 };
    };
    rig.clock.advance(HOUR);
    await customer.post('lamp', { powerState: 'ON' });
    await rig.drain();
    rig.mend();
    lwa.revoke(customer.account);
    rig.clock.advance(10 * SECOND);
    await pass(rig, 9 * MINUTE, { step: 10 * SECOND });
    const refusals = () => refreshes().filter(({ status }) => status === 400).length;
    expect([refusals(), await statuses(customer)]).toEqual([1, ['NA active']]);
    await pass(rig, 4 * MINUTE, { step: 10 * SECOND });
    expect([refusals(), await statuses(customer)]).toEqual([2, ['NA revoked']]);
  });
});

describe('the key ring', () => {
  const ring = () => JSON.parse(rig.system.aws.secrets.get('key-ring'));
  const setRing = (keys) => rig.system.aws.secrets.set('key-ring', JSON.stringify(keys));

  test('takes a new key without losing a grant, though a warm reporter knows only the old one', async () => {
    const early = await lampOwner();
    const warmReporter = wireReporter(rig.system.lambdas.hostFor('reporter'));
    const reportWarm = async (customer) => {
      await customer.post('lamp', { brightness: newBrightness() });
      await rig.system.eventSource.deliver(await rig.system.aws.queue.receive(), warmReporter);
      return rig.accepted.get(customer.account).splice(0).length;
    };
    expect(await reportWarm(early)).toBe(1);
    setRing({ ...ring(), current: 'k2', k2: 'a second key of at least 32 characters' });
    rig.system.lambdas.redeploy();
    const late = await lampOwner();
    rig.clock.advance(1000);
    expect([await reportWarm(late), await reportWarm(early)]).toEqual([1, 1]);
  });

  test('that has lost a key ends no grant, and the event waits for the key', async () => {
    const customer = await lampOwner();
    const whole = ring();
    setRing({ current: 'k9', k9: 'quite another key of 32 characters' });
    rig.system.lambdas.redeploy();
    await customer.post('lamp', { powerState: 'ON' });
    await rig.settle({ within: 5000 });
    expect([await statuses(customer), await customer.reports()]).toEqual([['NA active'], []]);
    setRing(whole);
    await rig.settle();
    expect(await customer.reports()).toHaveLength(1);
  });

  test("opens no tokens that were copied to another user's item", async () => {
    const victim = await lampOwner({ userId: 'victim' });
    const { tables } = rig.system.aws;
    const item = (await tables.scan('grants')).find(({ pk }) => pk.S === 'user#victim');
    await tables.call('PutItem', { TableName: 'grants', Item: { ...item, pk: { S: 'user#thief' } } });
    await new Customer(rig, 'thief').put('fake');
    expect(await victim.reports()).toEqual([]);
    expect(rig.logs('Message handed back')[0].error).toMatch(/does not open/);
  });

  test('leaves no token readable in a dump of the tables and the queue, and all of it has a format version', async () => {
    const customer = await lampOwner();
    rig.clock.advance(HOUR);
    await hears(customer);
    await customer.say('lamp', 'PowerController.TurnOn');
    const { tables, queue } = rig.system.aws;
    const items = [...(await tables.scan('grants')), ...(await tables.scan('devices'))];
    const dump = JSON.stringify([items, queue.messages]);
    const decoded = (dump.match(/[\w+/=-]{40,}/g) ?? [])
      .map((text) => Buffer.from(text, 'base64').toString('latin1'))
      .join();
    const tokens = rig
      .calls('lwa')
      .flatMap(({ request, response }) => [
        request.code ?? request.refresh_token,
        response.access_token,
        response.refresh_token,
      ]);
    expect(tokens).toHaveLength(6);
    for (const token of [...tokens, customer.account.makerToken])
      expect(dump + decoded).not.toContain(token.slice(-16));
    expect(
      new Set([
        ...items.map(({ v }) => Number(v.N)),
        ...queue.messages.map(({ MessageBody }) => JSON.parse(MessageBody).v),
      ]),
    ).toEqual(new Set([1]));
    expect(queue.messages).toHaveLength(1);
  });
});
