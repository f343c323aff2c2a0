import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { MINUTE } from '../../../protocol/durations.ts';
import { acceptGrant } from '../../../simulator/amazon/directives.ts';
import { accountLinked, skillDisabled } from '../../../simulator/amazon/skill-events.ts';
import { LOCAL_SKILL_ID } from '../../../simulator/local-settings.ts';
import { Customer, statusesOf } from '../../support/customer.ts';
import { failAws, keepAnswering } from '../../support/faults.ts';
import { errorOf, nameOf, useSystem } from '../../support/system.ts';

const ACKNOWLEDGED = { version: '1.0', response: {} };

const rig = useSystem();

describe('skill events', () => {
  const linkedOf = ({ account }) => accountLinked(LOCAL_SKILL_ID, account);
  const disabledOf = ({ account }) => skillDisabled(LOCAL_SKILL_ID, account);
  const disable = ({ account }) => rig.system.alexa.disableSkill(account, { disabledEvent: true });
  const later = () => rig.clock.advance(MINUTE);
  const table = () => rig.system.aws.tables.scan('grants');

  async function link({
    userId = rig.stranger().userId,
    token = rig.system.login.signIn(userId),
    linkedEvent = 'after',
  } = {}) {
    const { account } = await rig.system.alexa.link(token, 'NA', { linkedEvent: linkedEvent || undefined });
    return new Customer(rig, userId, account);
  }

  /** The same Amazon account links again, under the same Alexa user id. */
  async function relink(
    customer,
    { token = rig.system.login.signIn(customer.userId), linkedEvent = true } = {},
  ) {
    customer.account.makerToken = token;
    await rig.directive(acceptGrant(token, rig.system.lwa.issueCode(customer.account)));
    if (linkedEvent) await rig.directive(linkedOf(customer));
  }

  test.each(['before', 'after'])(
    'with the linked event %s AcceptGrant, disabling ends the grant',
    async (linkedEvent) => {
      const customer = await link({ linkedEvent });
      await rig.drain();
      const event = disabledOf(customer);
      expect(await rig.directive(event)).toMatchObject(ACKNOWLEDGED);
      expect(await customer.status()).toMatchObject({ linked: false, grants: [{ status: 'revoked' }] });
      await rig.directive(event);
      await rig.drain();
      expect(rig.cloud.notices.map(({ type }) => type)).toEqual(['linked', 'unlinked']);
    },
  );

  test('a disabled event that overtakes the linked event still ends the grant', async () => {
    const customer = await link({ linkedEvent: false });
    const linked = linkedOf(customer);
    later();
    await disable(customer);
    expect(await statusesOf(customer)).toEqual(['active']);
    await rig.directive(linked);
    expect(await statusesOf(customer)).toEqual(['revoked']);
  });

  test("another Amazon account's grant stays, whether or not it was bound", async () => {
    const first = await link();
    const second = await link({ userId: first.userId });
    await link({ userId: first.userId, linkedEvent: false });
    later();
    await disable(second);
    expect(await statusesOf(first)).toEqual(['active', 'revoked', 'active']);
  });

  test.each(['before', 'after', false])(
    'and so it does when both got one token (linked event: %s)',
    async (linkedEvent) => {
      const first = await link();
      later();
      const second = await link({ userId: first.userId, token: first.account.makerToken, linkedEvent });
      later();
      await disable(first);
      expect(await statusesOf(second)).toEqual(['active']);
      await disable(second);
      expect(await statusesOf(second)).toEqual([linkedEvent ? 'revoked' : 'active']);
    },
  );

  test("and when the first account's linked event comes only after the second has linked", async () => {
    const first = await link({ linkedEvent: false });
    const late = linkedOf(first);
    later();
    const second = await link({ userId: first.userId, token: first.account.makerToken, linkedEvent: false });
    for (const event of [late, linkedOf(second)]) await rig.directive(event);
    later();
    await disable(first);
    expect(await statusesOf(second)).toEqual(['active']);
  });

  const RELINKS = [true, false].flatMap((isRepeat) =>
    [true, false].flatMap((sameToken) =>
      [true, false].map((linkedEvent) => ({ isRepeat, sameToken, linkedEvent })),
    ),
  );
  test.each(RELINKS)(
    'an old disabled event spares the newer link: %j',
    async ({ isRepeat, sameToken, linkedEvent }) => {
      const customer = await link();
      later();
      const event = disabledOf(customer);
      if (isRepeat) await rig.directive(event);
      // No time passes, so the new link is all but always in the event's own second.
      rig.clock.advance(1);
      await relink(customer, { token: sameToken ? customer.account.makerToken : undefined, linkedEvent });
      later();
      event.request.timestamp = event.request.eventPublishingTime = disabledOf(customer).request.timestamp;
      await rig.directive(event);
      expect(await statusesOf(customer)).toEqual(sameToken ? ['active'] : ['revoked', 'active']);
    },
  );

  test("an account that moved to another of the maker's users ends each link in its time", async () => {
    const before = await link();
    later();
    const late = disabledOf(before);
    later();
    const after = new Customer(rig, rig.stranger().userId, before.account);
    await relink(after);
    await rig.directive(late);
    expect([await statusesOf(before), await statusesOf(after)]).toEqual([['revoked'], ['active']]);
    later();
    await disable(after);
    expect(await statusesOf(after)).toEqual(['revoked']);
  });

  test("another skill's events, and kinds that we do not use, change nothing", async () => {
    const customer = await link();
    const enabled = disabledOf(customer);
    enabled.request.type = 'AlexaSkillEvent.SkillEnabled';
    rig.awsCalls.length = 0;
    for (const event of [
      enabled,
      ...[skillDisabled, accountLinked].map((make) => make('amzn1.ask.skill.other', customer.account)),
    ])
      expect(await rig.directive(event)).toMatchObject(ACKNOWLEDGED);
    expect(rig.awsCalls).toEqual([]);
    expect(rig.logs('Skill event refused')).toMatchObject(
      Array(2).fill({ reason: expect.stringContaining('ID verification') }),
    );
  });

  test('an event that fails is not acknowledged, and works when Amazon sends it again', async () => {
    const { alexa, login } = rig.system;
    const customer = await link({ linkedEvent: false });
    await rig.drain();
    const linked = linkedOf(customer);
    later();
    keepAnswering(login.service, { status: 503 });
    await expect(rig.directive(linked)).rejects.toThrow('SkillAccountLinked');
    rig.mend();
    await rig.directive(linked);

    failAws(rig, { resource: 'grants', action: 'UpdateItem' });
    await disable(customer);
    failAws(rig, [{ service: 'sqs' }, { resource: 'devices' }]);
    await alexa.redeliver();
    expect(rig.logs('Skill event failed')).toHaveLength(3);
    rig.mend();
    await alexa.redeliver();
    await rig.drain();
    expect(await statusesOf(customer)).toEqual(['revoked']);
    expect(rig.cloud.notices.map(({ type }) => type)).toEqual(['linked', 'unlinked']);
  });

  test('no JSON in any part of an event makes the handler throw', async () => {
    const { account } = await link();
    const paths = [
      '',
      'session',
      'context',
      'context.System',
      'context.System.application',
      'context.System.user',
    ]
      .concat('request', 'request.type', 'request.eventCreationTime', 'request.body')
      .map((path) => ['event', ...path.split('.').filter(Boolean)]);
    const damage = fc.tuple(
      fc.constantFrom(accountLinked, skillDisabled),
      fc.constantFrom(...paths),
      fc.jsonValue(),
    );
    for (const [make, path, value] of fc.sample(damage, { seed: 5, numRuns: 50 })) {
      const root = { event: make(LOCAL_SKILL_ID, account) };
      path.slice(0, -1).reduce((at, name) => at[name], root)[path.at(-1)] = value;
      const answer = await rig.directive(root.event);
      expect(answer.version ?? errorOf(answer)).toMatch(/^(1\.0|INVALID_DIRECTIVE)$/);
    }
  });

  test('deleting a user leaves nothing of theirs, and takes nothing of another user', async () => {
    const staying = await link();
    const before = (await table()).map(({ pk }) => pk.S);
    const leaving = await link();
    await disable(await link({ userId: leaving.userId }));
    await relink(new Customer(rig, leaving.userId, { ...staying.account }));
    expect(await table()).toHaveLength(before.length + 3);

    await rig.api('DELETE', `/v1/users/${leaving.userId}`);
    await rig.settle();
    const after = await table();
    expect(after.map(({ pk }) => pk.S)).toEqual(before);
    expect(JSON.stringify(after)).not.toContain(`${leaving.userId}\\"`);
    later();
    await disable(staying);
    expect(await statusesOf(staying)).toEqual(['revoked']);
  });

  test("a deleted user's DeleteReports do not follow their account to another user", async () => {
    const former = await (await link()).owns('lamp');
    keepAnswering(rig.system.gateway.service, { status: 503 });
    await rig.api('DELETE', `/v1/users/${former.userId}`);
    later();
    const present = new Customer(rig, (await rig.stranger().owns('lamp')).userId, former.account);
    await relink(present);
    rig.mend();
    await rig.settle({ within: 10 * MINUTE, step: MINUTE });
    expect((await present.reports()).map(nameOf)).toEqual(['AddOrUpdateReport', 'ChangeReport']);
    expect(rig.logs('User erased')).toHaveLength(1);
  });

  test("an account's item expires once it is disabled, or its binding has made room for newer ones", async () => {
    const userId = 'restless';
    const itemsOfUser = async () => (await table()).filter(({ doc }) => doc.S.includes(userId));
    const customer = await link({ userId });
    expect((await itemsOfUser()).map(({ expiresAt }) => Boolean(expiresAt))).toEqual([false]);
    for (let n = 0; n < 21; n++)
      await rig.directive(linkedOf({ account: { id: `a${n}`, makerToken: `sim:${userId}` } }));
    expect(await itemsOfUser()).toHaveLength(1 + 20);
    later();
    await disable(customer);
    expect(await statusesOf(customer)).toEqual(['revoked']);
    expect((await itemsOfUser()).filter(({ expiresAt }) => expiresAt)).toHaveLength(1);
  });
});
