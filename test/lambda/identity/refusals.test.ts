import { describe, expect, test } from '@jest/globals';
import { discover } from '../../../simulator/amazon/directives.ts';
import { accountLinked } from '../../../simulator/amazon/skill-events.ts';
import { json } from '../../../simulator/http/messages.ts';
import { LOCAL_SKILL_ID } from '../../../simulator/local-settings.ts';
import { errorOf, nameOf } from '../../support/system.ts';
import {
  answering,
  deploy,
  deployAndTrust,
  EXPIRED,
  expectInconclusive,
  INVALID,
  inSeconds,
  introspection,
  jwt,
  MINUTE,
  MODES,
  opaque,
  outcomeOf,
  refusedAgain,
  rig,
  SECOND,
  signed,
  signing,
  tokenFor,
  tokenFrom,
  withBadSignature,
} from './support/servers.ts';

const UNLINK = 'A maker token was refused, which unlinks its customer';
const deadToken = (n = 0) => `Atza|revoked-long-ago-${n}`;
const expiredToken = (n = 0) => signed({ exp: inSeconds(-62), sub: n ? `user-${n}` : 'alice' });
const forgedToken = async (n = 0) => withBadSignature(await signed({ sub: n ? `user-${n}` : 'alice' }));
const linkedEvent = (makerToken) => accountLinked(LOCAL_SKILL_ID, { id: 'account', makerToken });

describe.each([
  ['an expired JWT', 'jwt', expiredToken, EXPIRED],
  ['a bad signature', 'jwt', forgedToken, INVALID],
  ['active: false', 'introspection', deadToken, INVALID],
  ['invalid_token from userinfo', 'userinfo', deadToken, INVALID],
  ['invalid_token from Amazon', 'loginWithAmazon', deadToken, INVALID],
])('%s', (_name, mode, badToken, error) => {
  const anotherIsAccepted = async () => expect(await outcomeOf(await tokenFor(mode, 'bob'))).toBe('bob');

  test('is believed when it comes again 30 s later, after another token was accepted', async () => {
    await deployAndTrust(mode);
    const token = await badToken();
    await expectInconclusive(token, 'unconfirmed-refusal', /again 30 s later/);
    await anotherIsAccepted();
    rig.clock.advance(25 * SECOND);
    await expectInconclusive(token, 'unconfirmed-refusal', /again 30 s later/);
    rig.clock.advance(5 * SECOND);
    expect([await outcomeOf(token), errorOf(await rig.directive(discover(token)))]).toEqual([error, error]);
    expect([rig.metric('CredentialErrors'), rig.metric('ManyRefusals')]).toEqual([2, 0]);
  });

  test('is not believed among many, even while other tokens are accepted, and raises the alarm', async () => {
    deploy([MODES[mode]()]);
    const tokens = await Promise.all([1, 2, 3, 4].map(badToken));
    for (const token of tokens) await outcomeOf(token);
    await anotherIsAccepted();
    rig.clock.advance(MINUTE);
    for (const token of tokens) await expectInconclusive(token, 'many-refusals', /so were many others/);
    expect(rig.metric('ManyRefusals')).toBe(2);
  });
});

test('a server that starts to answer active: false to everything unlinks none of 30 customers', async () => {
  const { login } = rig.system;
  deploy([{ kind: 'introspection', url: login.url }]);
  const customers = [];
  for (let n = 0; n < 30; n++) customers.push(await rig.customer());
  // A new instance, which has none of their tokens in its cache.
  deploy([{ kind: 'introspection', url: login.url }]);
  expect(await outcomeOf('sim:alice')).toBe('alice');

  login.service.interceptor = () => json(200, { active: false });
  for (let round = 0; round < 3; round++) {
    for (const customer of customers) expect(errorOf(await customer.discover())).toBe('INTERNAL_ERROR');
    rig.clock.advance(31 * SECOND);
  }
  expect(customers.filter(({ account }) => account.skill !== 'enabled')).toEqual([]);
  expect(rig.metric('ManyRefusals')).toBe(87);

  login.service.interceptor = undefined;
  for (const customer of customers) expect(nameOf(await customer.discover())).toBe('Discover.Response');
});

test('a token that a refresh retires while its directive is in flight unlinks nobody', async () => {
  const linked = await opaque.signIn('alice');
  await deployAndTrust('introspection');
  let renewed: string;
  opaque.tamper = async (_ctx, next) => {
    opaque.tamper = undefined;
    renewed = (await opaque.refresh(linked.refresh_token)).access_token;
    opaque.revoke(linked.access_token);
    await next();
  };
  expect(await outcomeOf(linked.access_token)).toBe('INTERNAL_ERROR');
  expect(await outcomeOf(renewed)).toBe('alice');
  // A scene's other directives left at the same moment, with the same token.
  await expectInconclusive(linked.access_token, 'unconfirmed-refusal');
});

test('an acceptance from the cache, or from before the refusal, does not show that the server is sound', async () => {
  deploy([introspection()]);
  const good = await tokenFrom(opaque);
  await outcomeOf(good);
  opaque.tamper = answering(200, { active: false });
  await outcomeOf(deadToken());
  rig.clock.advance(31 * SECOND);
  expect(await outcomeOf(good)).toBe('alice');
  await expectInconclusive(
    deadToken(),
    'unconfirmed-refusal',
    /not seen to accept another.*Keycloak.*Cognito/,
  );
});

test('neverUnlink gives INTERNAL_ERROR for a refusal that would be believed', async () => {
  deploy([jwt()], { neverUnlink: true });
  const token = await expiredToken();
  expect(await refusedAgain(token, () => tokenFrom(signing))).toBe('INTERNAL_ERROR');
  await expectInconclusive(token, 'never-unlink', /expired/);
});

describe('the log line of an unlink', () => {
  test('names the user and client of a token that was once accepted', async () => {
    deploy([introspection()]);
    const token = await tokenFrom(opaque);
    await outcomeOf(token);
    opaque.revoke(token);
    rig.clock.advance(MINUTE);
    await refusedAgain(token, () => tokenFrom(opaque, 'bob'));
    const server = `introspection ${opaque.introspectionUrl}`;
    expect(rig.logs(UNLINK)).toMatchObject([
      { ground: 'inactive', userId: 'alice', clientId: 'alexa', server },
    ]);
  });

  test('gives what a JWT says of itself as a claim', async () => {
    deploy([jwt({ userPrefix: 'b:' })]);
    await refusedAgain(await forgedToken(), () => tokenFrom(signing));
    const [line] = rig.logs(UNLINK);
    expect(line).toMatchObject({ claimedUserId: 'b:alice', clientId: 'alexa', issuer: signing.issuer });
    expect(line).not.toHaveProperty('userId');
  });
});

describe('an account-linked event', () => {
  test('with a refused token comes again until the refusal is believed, and unlinks nobody', async () => {
    await deployAndTrust('introspection');
    await expect(rig.directive(linkedEvent(deadToken()))).rejects.toThrow('unconfirmed-refusal');
    rig.clock.advance(30 * SECOND);
    expect(await rig.directive(linkedEvent(deadToken()))).toMatchObject({ version: '1.0' });
    expect([rig.logs('Skill event refused').length, rig.logs(UNLINK).length]).toEqual([1, 0]);
  });

  test('with an expired JWT is acknowledged at once', async () => {
    deploy([jwt()]);
    expect(await rig.directive(linkedEvent(await expiredToken()))).toMatchObject({ version: '1.0' });
    expect(rig.logs(UNLINK)).toEqual([]);
  });
});
