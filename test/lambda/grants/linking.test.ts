import { describe, expect, test } from '@jest/globals';
import { acceptGrant } from '../../../simulator/amazon/directives.ts';
import { LWA_CLIENT } from '../../../simulator/amazon/lwa.ts';
import { json } from '../../../simulator/http/messages.ts';
import { answerWith, failAws, keepAnswering } from '../../support/faults.ts';
import { errorOf, nameOf, never, until } from '../../support/system.ts';
import { hears, lampOwner, rig, statuses } from './support/system.ts';

function directiveFor(userId) {
  const { alexa, lwa, login } = rig.system;
  const account = alexa.accounts.add('NA', login.signIn(userId));
  return { account, directive: acceptGrant(account.makerToken, lwa.issueCode(account)) };
}

describe('AcceptGrant', () => {
  const lwaAnswers = (reply) => () => keepAnswering(rig.system.lwa.service, reply);
  test.each([
    ['LWA answers 503', lwaAnswers({ status: 503 })],
    ['LWA refuses the code', lwaAnswers(json(400, { error: 'invalid_grant' }))],
    ['LWA gives no refresh token', lwaAnswers(json(200, { access_token: 'Atza|only' }))],
    ['LWA redirects', lwaAnswers({ status: 307, headers: { location: '/auth/o2/token' } })],
    ['LWA answers without end', lwaAnswers({ status: 200, body: 'x'.repeat(100_000) })],
    ['LWA hangs up', lwaAnswers('hang up')],
    ['the login server is down', () => keepAnswering(rig.system.login.service, { status: 503 })],
    [
      'the login server refuses the token',
      () => keepAnswering(rig.system.login.service, json(200, { active: false })),
    ],
    ['the table write fails', () => failAws(rig, { action: 'UpdateItem' })],
  ])('fails cleanly when %s, and the earlier grant goes on working', async (_title, breakIt) => {
    const customer = await lampOwner();
    rig.clock.skipsEverySleep = true;
    breakIt();
    const answer = await rig.directive(directiveFor(customer.userId).directive);
    expect([answer.event.header.namespace, errorOf(answer)]).toEqual([
      'Alexa.Authorization',
      'ACCEPT_GRANT_FAILED',
    ]);
    expect(rig.metric('AcceptGrantFailures')).toBe(1);
    rig.mend();
    expect(await statuses(customer)).toEqual(['NA active']);
    expect(await hears(customer)).toBe(true);
  });

  test('fails in time when LWA hangs', async () => {
    let calls = 0;
    rig.system.lwa.service.interceptor = () => never(calls++);
    const answer = rig.directive(directiveFor('patient').directive);
    await until(() => calls);
    rig.clock.advance(5000);
    expect(errorOf(await answer)).toBe('ACCEPT_GRANT_FAILED');
  });

  test('does not spend the code on a table that is down, and outlasts a stumble after it', async () => {
    const { directive } = directiveFor('persistent');
    rig.clock.skipsEverySleep = true;
    failAws(rig, { service: 'dynamodb' });
    expect(errorOf(await rig.directive(directive))).toBe('ACCEPT_GRANT_FAILED');
    failAws(rig, { action: 'UpdateItem' }, { times: 2 });
    expect(nameOf(await rig.directive(directive))).toBe('AcceptGrant.Response');
  });

  test("with the account-linking client id logs LWA's error and where the right pair is", async () => {
    const { aws, lambdas } = rig.system;
    aws.secrets.set('lwa', JSON.stringify({ clientId: 'alexa', clientSecret: 'account-linking-secret' }));
    lambdas.redeploy();
    await rig.directive(directiveFor('misled').directive);
    expect(rig.logs('Link failed')[0].error).toMatch(/invalid_client.*Permissions page.*Send Alexa Events/);
    expect(rig.metric('LwaCredentialsRefused')).toBe(1);

    aws.secrets.set('lwa', JSON.stringify(LWA_CLIENT));
    rig.clock.advance(1000);
    expect(nameOf(await rig.directive(directiveFor('misled').directive))).toBe('AcceptGrant.Response');
  });

  test('with a secret that is not JSON logs where', async () => {
    const { aws, lambdas } = rig.system;
    aws.secrets.set('lwa', '{"clientId": amzn1}');
    lambdas.redeploy();
    await rig.directive(directiveFor('mistyped').directive);
    aws.secrets.set('lwa', JSON.stringify(LWA_CLIENT));
    lambdas.redeploy();
    expect(rig.logs('Link failed')[0].error).toContain('not valid JSON (line 1, column 14)');
  });

  test('with a repeated code succeeds and adds nothing, one after the other or at once', async () => {
    const { directive } = directiveFor('twice');
    const answers = await Promise.all([rig.directive(directive), rig.directive(directive)]);
    answers.push(await rig.directive(directive));
    expect(answers.map(nameOf)).toEqual(Array(3).fill('AcceptGrant.Response'));
    await rig.drain();
    expect(await statuses(rig.stranger('twice'))).toEqual(['NA active']);
    expect(rig.cloud.notices).toEqual([{ type: 'linked', userId: 'twice' }]);
  });

  test('is neither delayed nor failed by the webhook or the queue, and the notice follows', async () => {
    rig.cloud.answer = () => ({ status: 500 });
    failAws(rig, { service: 'sqs' });
    await rig.customer({ userId: 'announced' });
    await until(() => rig.metric('MessagesParked'));
    expect(rig.cloud.received).toEqual([]);
    rig.system.aws.service.interceptor = undefined;
    await rig.settle({ within: 3000 });
    rig.mend();
    await rig.settle();
    expect(rig.calls('webhook').at(-1)).toMatchObject({
      status: 204,
      request: { type: 'linked', userId: 'announced' },
    });
  });
});

describe('several grants', () => {
  test('of a household each get events in their own region, and each ends on its own', async () => {
    const first = await lampOwner();
    const second = await rig.customer({ userId: first.userId, region: 'EU' });
    expect([await hears(first), await hears(second)]).toEqual([true, true]);
    expect(
      new Set(rig.calls('gateway').map(({ url, status }) => `${status} ${new URL(url).pathname}`)),
    ).toEqual(new Set(['202 /NA/v3/events', '202 /EU/v3/events']));

    rig.system.alexa.disableSkill(first.account);
    expect(await hears(second)).toBe(true);
    expect(await statuses(first)).toEqual(['NA revoked', 'EU active']);
    expect(rig.cloud.notices.map(({ type }) => type)).toEqual(['linked', 'linked']);

    rig.system.alexa.disableSkill(second.account);
    await hears(second);
    expect((await first.status()).linked).toBe(false);
    expect(rig.cloud.notices.map(({ type }) => type)).toEqual(['linked', 'linked', 'unlinked']);
  });

  test('are one when the grantee token is the same', async () => {
    const first = await lampOwner();
    const again = await rig.customer({ userId: first.userId, token: first.account.makerToken, region: 'FE' });
    expect(await statuses(first)).toEqual(['FE active']);
    expect(await hears(again)).toBe(true);
  });

  test('are one when the refresh token is the same', async () => {
    const { userId } = await rig.customer();
    answerWith(rig.system.lwa.service, json(200, rig.calls('lwa')[0].response));
    expect(await statuses(await rig.customer({ userId, region: 'EU' }))).toEqual(['EU active']);
  });

  test('past the limit lose a dead one first, then the oldest', async () => {
    const oldest = await lampOwner({ region: 'FE' });
    const link = (region) => rig.customer({ userId: oldest.userId, region });
    const [, dead] = [await link('NA'), await link('EU'), await link('NA'), await link('NA')];
    rig.system.alexa.disableSkill(dead.account);
    await hears(oldest);
    await link('NA');
    expect(await statuses(oldest)).toEqual(['FE active', ...Array(4).fill('NA active')]);
    await link('EU');
    await rig.drain();
    expect(await statuses(oldest)).toEqual([...Array(4).fill('NA active'), 'EU active']);
  });

  test('far past a limit that has been lowered do not keep their user from linking', async () => {
    const { lambdas } = rig.system;
    const { MAX_GRANTS } = lambdas.settings;
    const { userId } = rig.stranger();
    try {
      lambdas.redeploy({ MAX_GRANTS: 11 });
      for (let links = 0; links < 11; links++) await rig.customer({ userId });
      lambdas.redeploy({ MAX_GRANTS: 1 });
      const newest = await rig.customer({ userId, region: 'EU' });
      await rig.drain();
      expect(await statuses(newest)).toEqual(['EU active']);
    } finally {
      lambdas.redeploy({ MAX_GRANTS });
    }
  });
});
