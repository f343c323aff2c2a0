import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { withBothCognitoIssuers } from '../../../lambda/identity/cognito-issuers.ts';
import { faultsInServers } from '../../../lambda/identity/server-faults.ts';
import { OTHER_APP, startOidcServer } from '../../support/oidc-server.ts';
import { changedIn, nameOf, never } from '../../support/system.ts';
import {
  amazon,
  answering,
  deploy,
  deployAndTrust,
  EXPIRED,
  encryptedBy,
  expectInconclusive,
  hasSeen,
  INVALID,
  inSeconds,
  introspection,
  jwt,
  loginWithAmazon,
  MINUTE,
  MODES,
  opaque,
  outcomeOf,
  refusedAgain,
  rig,
  SECOND,
  second,
  signed,
  signing,
  tokenFor,
  tokenFrom,
  userinfo,
  withBadSignature,
} from './support/servers.ts';

describe('each mode', () => {
  test.each(Object.keys(MODES))(
    '%s links a customer, who discovers and commands their own lamp',
    async (mode) => {
      deploy([MODES[mode]()]);
      const customer = await rig.customer({
        userId: `of-${mode}`,
        token: await tokenFor(mode, `of-${mode}`),
      });
      await customer.owns(mode);
      expect((await customer.discover()).event.payload.endpoints).toMatchObject([{ endpointId: mode }]);
      expect(nameOf(await customer.say(mode, 'PowerController.TurnOn'))).toBe('Response');
      expect(rig.cloud.commands).toMatchObject([{ userId: `of-${mode}` }]);
    },
  );

  test.each([
    ['jwt', { issuer: `${signing.issuer}/` }, 'alice'],
    ['jwt', { userPrefix: 'b:' }, 'b:alice'],
    ['introspection', { clientAuth: 'body', clientIds: undefined }, 'alice'],
    ['introspection', { userClaim: 'customer_no' }, '7'],
    ['userinfo', { userClaim: 'customer_no' }, '7'],
    ['loginWithAmazon', { userClaim: 'name' }, 'name-of-alice'],
  ])('%s takes its settings (case %#)', async (mode, settings, user) => {
    deploy([MODES[mode](settings)]);
    expect(await outcomeOf(await tokenFor(mode))).toBe(user);
  });

  describe('tokens as other products shape them', () => {
    const CASDOOR = { aud: ['alexa'], azp: 'alexa', scope: 'read', nonce: '' };
    let rsa: Awaited<ReturnType<typeof startOidcServer>>;
    beforeAll(async () => {
      rsa = await startOidcServer({ algorithm: 'RS256' });
    });
    afterAll(() => rsa.close());

    test.each([
      ['Cognito', { token_use: 'access', client_id: 'alexa' }, { token_use: 'id', aud: 'alexa' }],
      ['Auth0', { aud: ['api', 'userinfo'], azp: 'alexa', scope: 'openid' }, { aud: 'alexa' }],
      [
        'Keycloak',
        { typ: 'Bearer', aud: 'account', azp: 'alexa', nonce: 'n' },
        { typ: 'ID', aud: 'alexa', azp: 'alexa' },
      ],
      ['Casdoor', CASDOOR, { ...CASDOOR, nonce: 'n' }],
      [
        'Casdoor with labels',
        { ...CASDOOR, tokenType: 'access-token' },
        { ...CASDOOR, tokenType: 'refresh-token' },
      ],
      [
        'A server with empty claims',
        { client_id: '', azp: 'alexa', scope: 'a', at_hash: null },
        { client_id: '', aud: 'alexa' },
      ],
      ['Okta', { aud: 'api', cid: 'alexa', scp: ['openid'] }, { aud: 'alexa', at_hash: 'h' }],
    ])("%s's access token works, and its ID token does not", async (_name, access, id) => {
      deploy([jwt({ issuer: rsa.issuer, jwksUrl: rsa.jwksUrl })]);
      expect(await outcomeOf(await rsa.sign({ sub: 'alice', ...access }))).toBe('alice');
      await expectInconclusive(await rsa.sign({ sub: 'alice', ...id }), 'not-an-access-token');
      expect(rsa.requests.map(({ path }) => path)).not.toContain('/.well-known/openid-configuration');
    });
  });

  test.each([
    ['jwt', signing],
    ['introspection', opaque],
    ['userinfo', opaque],
  ])('%s gives an ID token no access', async (mode, server) => {
    await deployAndTrust(mode);
    expect(await outcomeOf((await server.signIn('alice')).id_token)).toBe('INTERNAL_ERROR');
  });

  test('an access token with no scope is refused with the way out, which works', async () => {
    const claims = { sub: 'alice', aud: 'alexa', azp: 'alexa' };
    deploy([jwt()]);
    await expectInconclusive(await signing.sign(claims), 'not-an-access-token', /no scope.*by introspection/);
    deploy([introspection()]);
    opaque.tamper = answering(200, { active: true, ...claims, client_id: 'alexa', scope: 'openid' });
    expect(await outcomeOf(await opaque.sign(claims))).toBe('alice');
  });

  test('introspection gives an ID token no access even if the server calls it active', async () => {
    deploy([introspection()]);
    opaque.tamper = answering(200, { active: true, sub: 'alice', client_id: 'alexa' });
    await expectInconclusive(await opaque.sign({ sub: 'alice', aud: 'alexa' }), 'not-an-access-token');
  });
});

test('a well-signed token is taken until 60 s after its end', async () => {
  deploy([jwt()]);
  const token = await signed({ exp: inSeconds(-50) });
  expect(await outcomeOf(token)).toBe('alice');
  rig.clock.advance(12 * SECOND);
  await expectInconclusive(token, 'unconfirmed-refusal', /expired/);
});

describe("Cognito's two issuers", () => {
  const ISSUERS = ['', 'issuer-'].map(
    (form) => `https://${form}cognito-idp.eu-west-1.amazonaws.com/eu-west-1_Ab1`,
  );

  test.each(ISSUERS)('with %s configured, a token of either reaches the same devices', async (issuer) => {
    deploy([jwt({ issuer, jwksUrl: signing.jwksUrl })]);
    for (const iss of ISSUERS) expect(await outcomeOf(await signed({ iss }))).toBe('alice');
    await expectInconclusive(await signed({ iss: `${ISSUERS[1]}2` }), 'unknown-issuer');
  });

  test("each one's keys come from its own address, and one that is listed gets no copy", () => {
    const both = ISSUERS.map((issuer) => jwt({ issuer, jwksUrl: `${issuer}/.well-known/jwks.json` }));
    expect(withBothCognitoIssuers([both[0]])).toEqual(both);
    expect(withBothCognitoIssuers(both)).toEqual(both);
  });
});

describe('caches', () => {
  const keyFetches = () => signing.requests.filter(({ path }) => path === '/jwks').length;

  test('an accepted token is not asked about again for a minute', async () => {
    await deployAndTrust('introspection');
    const token = await tokenFrom(opaque);
    await outcomeOf(token);
    opaque.revoke(token);
    rig.clock.advance(45 * SECOND);
    expect(await outcomeOf(token)).toBe('alice');
    rig.clock.advance(15 * SECOND);
    await expectInconclusive(token, 'unconfirmed-refusal');
  });

  test.each(['introspection', 'loginWithAmazon'])(
    "%s keeps no verdict past the token's expiry",
    async (mode) => {
      const token = await tokenFor(mode);
      rig.clock.advance(3570 * SECOND);
      await deployAndTrust(mode);
      expect(await outcomeOf(token)).toBe('alice');
      rig.clock.advance(31 * SECOND);
      await expectInconclusive(token, 'unconfirmed-refusal');
    },
  );

  test('userinfo keeps no verdict past an expiry that it gives', async () => {
    deploy([userinfo()]);
    opaque.tamper = answering(200, { sub: 'alice', exp: inSeconds(30) });
    expect(await outcomeOf('short-lived')).toBe('alice');
    opaque.tamper = undefined;
    rig.clock.advance(31 * SECOND);
    await expectInconclusive('short-lived', 'unconfirmed-refusal');
  });

  test('a refusal is not kept, even one that was believed', async () => {
    deploy([introspection()]);
    expect(await refusedAgain('restored', () => tokenFrom(opaque, 'bob'))).toBe(INVALID);
    opaque.tamper = answering(200, { active: true, sub: 'alice', client_id: 'alexa' });
    expect(await outcomeOf('restored')).toBe('alice');
  });

  test('known keys carry us through an outage of the key server, for a day', async () => {
    await deployAndTrust('jwt');
    expect(await outcomeOf(await signed())).toBe('alice');
    expect(keyFetches()).toBe(1);
    signing.tamper = answering(503);
    rig.clock.advance(23 * 60 * MINUTE);
    expect(await outcomeOf(await signed())).toBe('alice');
    expect(rig.logs().filter(({ level }) => level === 'WARN')).toContainEqual(
      expect.objectContaining({ issuer: signing.issuer, likelyCause: expect.stringContaining('503') }),
    );
    await expectInconclusive(await withBadSignature(await signed()), 'server-error');
    rig.clock.advance(60 * MINUTE);
    await expectInconclusive(await signed(), 'server-error');
  });

  test.each([false, true])('a new key works at once (under the old id: %s)', async (keepId) => {
    await deployAndTrust('jwt');
    signing.replaceKey({ keepId });
    expect(await outcomeOf(await tokenFrom(signing))).toBe('alice');
  });

  test('a withdrawn key stops working after 10 minutes', async () => {
    await deployAndTrust('jwt');
    const token = await signed();
    signing.replaceKey();
    rig.clock.advance(10 * MINUTE);
    await expectInconclusive(token, 'unknown-key');
  });

  test('unknown key ids do not flood the key server', async () => {
    await deployAndTrust('jwt');
    for (const kid of ['a', 'b', 'c']) await outcomeOf(await signed({}, { kid }));
    expect(keyFetches()).toBe(2);
  });
});

describe('several servers', () => {
  const SAME = { userPrefix: '' };
  const atSecond = (more = {}) => introspection({ url: second.introspectionUrl, userPrefix: 'b:', ...more });

  test('a customer moves to another issuer with no relink, and loses no device and no report', async () => {
    const old = introspection(SAME);
    const next = jwt({ ...SAME, userClaim: 'https://example.com/legacy_id' });
    deploy([old]);
    const carol = await rig.customer({ userId: 'carol', token: await tokenFrom(opaque, 'carol') });
    await carol.owns('lamp');
    await carol.post('lamp', { brightness: 10 });

    deploy([next, old], { neverUnlink: true });
    expect(nameOf(await carol.say('lamp', 'PowerController.TurnOn'))).toBe('Response');
    carol.account.makerToken = await tokenFrom(signing, 'new|carol');
    expect(nameOf(await carol.say('lamp', 'BrightnessController.SetBrightness', { brightness: 20 }))).toBe(
      'Response',
    );

    deploy([next]);
    await carol.post('lamp', { powerState: 'OFF' });
    expect((await carol.discover()).event.payload.endpoints).toMatchObject([{ endpointId: 'lamp' }]);
    expect((await carol.reports()).map(changedIn)).toEqual([
      { brightness: 10 },
      { powerState: 'ON' },
      { brightness: 20 },
      { powerState: 'OFF' },
    ]);
    expect(rig.cloud.commands.map(({ userId }) => userId)).toEqual(['carol', 'carol']);
    expect(rig.cloud.notices).toEqual([{ type: 'linked', userId: 'carol' }]);
    expect(await carol.status()).toMatchObject({ linked: true, grants: [{ region: 'NA' }] });
    expect([carol.account.skill, hasSeen(opaque, carol.account.makerToken)]).toEqual(['enabled', false]);
  });

  test('equal subjects are different users under different prefixes', async () => {
    deploy([introspection(), atSecond()]);
    expect(await outcomeOf(await tokenFrom(opaque))).toBe('alice');
    expect(await outcomeOf(await tokenFrom(second))).toBe('b:alice');
    await expectInconclusive(await tokenFrom(opaque, 'b:alice'), 'user-collision');
  });

  test('two issuers are refused until the maker says whether they have the same users', async () => {
    const servers = [jwt(), introspection()];
    expect(faultsInServers(servers)).toEqual([expect.stringContaining('userPrefix')]);
    deploy(servers);
    await expectInconclusive(await signed(), 'user-collision');
  });

  test('a token is not shown to a server that it is known not to belong to', async () => {
    deploy([introspection(SAME), atSecond(), jwt(SAME), loginWithAmazon(SAME)]);
    const elsewhere = [
      await signed(),
      await signed({ client_id: 'other-app' }),
      await encryptedBy(signing.issuer),
      amazon.signIn('alice'),
    ];
    const ofFirst = [await tokenFrom(opaque), await tokenFrom(opaque, 'alice', { client: OTHER_APP })];
    for (const token of [...elsewhere, ...ofFirst]) await outcomeOf(token);
    expect(elsewhere.filter((token) => hasSeen(opaque, token))).toEqual([]);
    expect(ofFirst.filter((token) => hasSeen(opaque, token))).toEqual(ofFirst);
    expect(second.requests).toEqual([]);
  });

  test('a hint or an earlier acceptance keeps a token from the first server', async () => {
    const token = await tokenFrom(second);
    deploy([introspection({ tokenPrefix: 'old_at_' }), atSecond()]);
    expect(await outcomeOf(token)).toBe('b:alice');
    deploy([introspection({ issuer: opaque.issuer }), atSecond()]);
    await outcomeOf(await second.sign({}));
    expect(opaque.requests).toEqual([]);

    await outcomeOf(token);
    rig.clock.advance(2 * MINUTE);
    expect(await outcomeOf(token)).toBe('b:alice');
    expect(opaque.requests).toHaveLength(1);
  });

  test('all that could own a token must agree', async () => {
    deploy([introspection(), atSecond()]);
    expect(await refusedAgain('revoked-long-ago', () => tokenFrom(opaque))).toBe('INTERNAL_ERROR');
    expect(await refusedAgain('revoked-long-ago', () => tokenFrom(second))).toBe(INVALID);
    second.tamper = answering(503);
    await expectInconclusive('revoked-long-ago', 'server-error');
  });

  test("the first server's refusals of the second's tokens raise no alarm", async () => {
    deploy([introspection(), atSecond()]);
    for (let n = 0; n < 4; n++) await outcomeOf(await tokenFrom(second));
    const controls = [() => tokenFrom(opaque), () => tokenFrom(second)];
    expect(await refusedAgain('revoked-long-ago', ...controls)).toBe(INVALID);
    expect(rig.metric('ManyRefusals')).toBe(0);
  });

  test("one server's silence leaves time for the next", async () => {
    deploy([introspection(), atSecond()]);
    opaque.tamper = () => {
      rig.clock.advance(2 * SECOND);
      return never();
    };
    expect(await outcomeOf(await tokenFrom(second))).toBe('b:alice');
  });

  test("a mistyped issuer does not let the other server refuse that issuer's tokens", async () => {
    deploy([jwt({ ...SAME, issuer: `${signing.issuer}/typo` }), userinfo(SAME)]);
    await outcomeOf(await tokenFrom(opaque));
    await expectInconclusive(await signed(), 'unconfirmed-refusal');
  });

  test('one server may be listed twice, with a client and a claim each', async () => {
    deploy([jwt(), jwt({ clientIds: ['other-app'], userClaim: 'uid' })]);
    expect(await outcomeOf(await signed({ client_id: 'other-app', uid: 'bob' }))).toBe('bob');
    expect(await refusedAgain(await signed({ exp: inSeconds(-3600) }), () => tokenFrom(signing))).toBe(
      EXPIRED,
    );
    deploy([
      introspection(SAME),
      introspection({ ...SAME, clientIds: ['other-app'], userClaim: 'customer_no' }),
    ]);
    expect(await outcomeOf(await tokenFrom(opaque, 'alice', { client: OTHER_APP }))).toBe('7');
  });
});
