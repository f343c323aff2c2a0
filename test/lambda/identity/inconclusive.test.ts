import { describe, expect, test } from '@jest/globals';
import { SignJWT, UnsecuredJWT } from 'jose';
import { json } from '../../../simulator/http/messages.ts';
import { OTHER_APP } from '../../support/oidc-server.ts';
import { never } from '../../support/system.ts';
import {
  amazon,
  answering,
  deploy,
  deployAndTrust,
  encryptedBy,
  expectInconclusive,
  gone,
  inSeconds,
  introspection,
  jwt,
  loginWithAmazon,
  MODES,
  opaque,
  outcomeOf,
  PAGE,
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

describe('no outage unlinks anyone', () => {
  const refusal = JSON.stringify({ active: false, error: 'invalid_token' });
  const OUTAGES = [
    ['404', 'not-found', { status: 404, body: refusal }],
    ['429', 'throttled', { status: 429, body: refusal }],
    ['500', 'server-error', { status: 500, body: refusal }],
    ['503', 'server-error', { status: 503, body: PAGE }],
    ['a redirect', 'no-verdict', { status: 302, headers: { location: '/login' } }],
    ['a page', 'no-verdict', { status: 200, body: PAGE }],
    ['too much', 'no-verdict', { status: 200, body: ' '.repeat(300_000) }],
    ['by hanging up', 'unreachable', 'hang up'],
    ['too late', 'timeout', 'silence'],
  ];

  function breakServers(reply) {
    const silence = () => {
      rig.clock.advance(4 * SECOND);
      return never();
    };
    amazon.service.interceptor = () => (reply === 'silence' ? silence() : reply);
    const hangUp = (ctx) => void ctx.req.socket.destroy();
    const tamper =
      { silence, 'hang up': hangUp }[reply] ?? answering(reply.status, reply.body, reply.headers);
    for (const server of [opaque, signing]) server.tamper = tamper;
  }

  describe.each(Object.keys(MODES))('%s', (mode) => {
    test.each(OUTAGES)('the server answers %s', async (_name, reason, reply) => {
      if (mode === 'jwt') deploy([jwt()]);
      else await deployAndTrust(mode);
      const token = await tokenFor(mode);
      breakServers(reply);
      await expectInconclusive(token, reason);
      signing.tamper = opaque.tamper = amazon.service.interceptor = undefined;
      expect(await outcomeOf(token)).toBe('alice');
    });
  });

  test.each([
    ['introspection', 'no-verdict', 200, {}],
    ['introspection', 'no-verdict', 200, { active: 'false' }],
    ['introspection', 'no-verdict', 200, { active: false, error: 'server_error' }],
    ['introspection', 'no-verdict', 400, { active: false }],
    ['introspection', 'no-subject', 200, { active: true, client_id: 'alexa' }],
    ['introspection', 'no-subject', 200, { active: true, client_id: 'alexa', sub: 2 ** 53 }],
    ['introspection', 'no-subject', 200, { active: true, client_id: 'alexa', sub: 'a\nb' }],
    ['introspection', 'unknown-client', 200, { active: true, sub: 'alice' }],
    ['introspection', 'not-an-access-token', 200, { active: true, token_type: 'refresh_token' }],
    ['introspection', 'bad-token-times', 200, { active: true, client_id: 'alexa', sub: 'alice', exp: 3600 }],
    ['introspection', 'credentials-refused', 401, { error: 'invalid_token' }],
    ['introspection', 'credentials-refused', 403, PAGE],
    ['userinfo', 'no-subject', 200, { name: 'Alice' }],
    ['userinfo', 'no-verdict', 401, PAGE],
    ['userinfo', 'no-verdict', 403, { error: 'invalid_token' }],
  ])('%s: %s for %i %j', async (mode, reason, status, body) => {
    await deployAndTrust(mode);
    const token = await tokenFor(mode);
    opaque.tamper = answering(status, body);
    await expectInconclusive(token, reason);
  });

  test("Amazon's profile refuses a token that its token-info took", async () => {
    deploy([loginWithAmazon({ userClaim: 'name' })]);
    amazon.service.interceptor = ({ path }, proceed) =>
      path === '/user/profile' ? json(400, { error: 'invalid_token' }) : proceed();
    await expectInconclusive(amazon.signIn('alice'), 'no-verdict', /profile/);
  });

  test('a connection that has died is replaced', async () => {
    deploy([introspection()]);
    const token = await tokenFrom(opaque);
    opaque.tamper = (ctx) => {
      opaque.tamper = undefined;
      ctx.req.socket.destroy();
    };
    expect(await outcomeOf(token)).toBe('alice');
  });
});

describe('no misconfiguration unlinks anyone', () => {
  const ofOpaque = () => tokenFrom(opaque);
  const claims = { iss: signing.issuer, sub: 'alice', client_id: 'alexa' };
  test.each([
    ['another issuer', 'unknown-issuer', jwt({ issuer: second.issuer }), signed, signing.issuer],
    ['no issuer', 'unknown-issuer', jwt(), () => signed({ iss: undefined }), 'none'],
    [
      'another client',
      'unknown-client',
      jwt(),
      () => tokenFrom(signing, 'alice', { client: OTHER_APP }),
      'other-app',
    ],
    [
      'another client, addressed to ours',
      'unknown-client',
      jwt(),
      () => signed({ client_id: 'x', aud: 'alexa' }),
      'x',
    ],
    [
      'another client, expired',
      'unknown-client',
      jwt({ clientIds: ['typo'] }),
      () => signed({ exp: 1 }),
      'alexa',
    ],
    ["another server's keys", 'unknown-key', jwt({ jwksUrl: second.jwksUrl }), signed, 'jwksUrl'],
    [
      'an address with no keys',
      'unknown-key',
      jwt({ jwksUrl: `${second.issuer}/.well-known/openid-configuration` }),
      signed,
      'no keys',
    ],
    [
      'a bad signature and no key id',
      'unknown-key',
      jwt(),
      async () => withBadSignature(await signed({}, { kid: undefined })),
      'none',
    ],
    [
      'a shared-secret signature',
      'unknown-key',
      jwt(),
      () => new SignJWT(claims).setProtectedHeader({ alg: 'HS256' }).sign(new Uint8Array(32)),
      'HS256',
    ],
    ['no signature', 'unknown-key', jwt(), () => new UnsecuredJWT(claims).encode(), 'public-key'],
    ['an opaque token', 'unknown-token-format', jwt(), ofOpaque, 'audience'],
    ["Auth0's opaque token", 'unknown-token-format', jwt(), () => encryptedBy(signing.issuer), 'audience'],
    ['no expiry', 'bad-token-times', jwt(), () => signed({ exp: undefined }), 'exp'],
    ['a clock that is ahead', 'bad-token-times', jwt(), () => signed({ nbf: inSeconds(600) }), 'clock'],
    ['a wrong user claim', 'no-subject', jwt({ userClaim: 'uid' }), signed, 'userClaim'],
    ['a key server that is gone', 'unreachable', jwt({ jwksUrl: gone.jwksUrl }), signed, 'ECONNREFUSED'],
    [
      'a wrong introspection path',
      'not-found',
      introspection({ url: `${opaque.issuer}/introspect` }),
      ofOpaque,
      'address',
    ],
    [
      'introspection at another server',
      'unconfirmed-refusal',
      introspection({ url: second.introspectionUrl }),
      ofOpaque,
      'host name',
    ],
    [
      'a retired secret',
      'credentials-refused',
      introspection({ credentialsSecretId: 'retired' }),
      ofOpaque,
      'our own',
    ],
    [
      'a missing secret',
      'credentials-unavailable',
      introspection({ credentialsSecretId: 'absent' }),
      ofOpaque,
      'read',
    ],
    [
      'a garbled secret',
      'credentials-unavailable',
      introspection({ credentialsSecretId: 'garbled' }),
      ofOpaque,
      'not valid JSON .line 1, column 2.',
    ],
    [
      'another client, by introspection',
      'unknown-client',
      introspection(),
      () => tokenFrom(opaque, 'alice', { client: OTHER_APP }),
      'other-app',
    ],
    [
      'userinfo at another server',
      'unconfirmed-refusal',
      userinfo({ url: second.userinfoUrl }),
      ofOpaque,
      'openid',
    ],
    [
      'userinfo without openid',
      'no-verdict',
      userinfo(),
      () => tokenFrom(opaque, 'alice', { scope: 'devices' }),
      'scopes',
    ],
    ['a token that fits no header', 'unknown-token-format', userinfo(), () => 'two\r\nlines', 'characters'],
    [
      "another website's Amazon token",
      'unknown-client',
      loginWithAmazon(),
      () => amazon.signIn('alice', { aud: 'shop' }),
      'shop',
    ],
    [
      'a token that is not from Amazon',
      'unknown-token-format',
      loginWithAmazon(),
      ofOpaque,
      'no configured server',
    ],
  ])('%s', async (_name, reason, server, token, cause) => {
    deploy([server]);
    await expectInconclusive(await token(), reason, new RegExp(cause));
  });

  test('a working server refuses the tokens that it issued under another host name', async () => {
    await deployAndTrust('userinfo');
    await expectInconclusive(
      await opaque.sign({ iss: 'http://localhost/realms/home' }),
      'unconfirmed-refusal',
    );
  });

  test('a changed introspection secret is fetched when the old one is refused', async () => {
    const { secrets } = rig.system.aws;
    secrets.set('changing', secrets.get('retired'));
    deploy([introspection({ credentialsSecretId: 'changing' })]);
    const token = await tokenFrom(opaque);
    expect(await outcomeOf(token)).toBe('INTERNAL_ERROR');
    secrets.set('changing', secrets.get('backend'));
    rig.clock.advance(10 * SECOND);
    expect(await outcomeOf(token)).toBe('alice');
  });
});
