import { describe, expect, test } from '@jest/globals';
import { ALEXA } from '../../support/oidc-server.ts';
import { answering, inTokenAnswers, PAGE, runDoctor, serverWith } from './support/run-doctor.ts';

// What `npm run test:servers` sees in real servers, imitated here with oidc-provider.

const byIntrospection = (server) => ['--introspection-url', server.introspectionUrl];
const byUserinfo = (server) => ['--userinfo-url', server.userinfoUrl];
const inIntrospection = (change) => async (ctx, next) => {
  await next();
  if (ctx.path === '/token/introspection' && ctx.body.active) ctx.body = change(ctx.body);
};

describe('as Doorkeeper does', () => {
  test("introspection that repeats the access token's exp cannot tell a refresh token's life", async () => {
    const server = await serverWith({ accessTokenTtl: 7200, rotationGrace: 60 });
    server.tamper = inIntrospection((claims) => ({ ...claims, exp: claims.iat + 7200 }));
    const { check, exitCode } = await runDoctor(server, { flags: byIntrospection(server) });
    expect(check('refresh-token-ttl')).toMatchObject({
      status: 'unknown',
      saw: expect.stringContaining('cannot tell'),
    });
    expect(exitCode).toBe(0);
  });

  test.each([
    ['fail', 'ended when the new one was used at userinfo:', byUserinfo],
    ['fail', 'used at introspection and userinfo:', (s) => [...byIntrospection(s), ...byUserinfo(s)]],
    ['pass', 'after the new one was used at introspection:', byIntrospection],
  ])('an access token that dies when the next is first used: %s, %s', async (status, saw, flagsFor) => {
    const server = await serverWith();
    const tokens = [];
    const record = inTokenAnswers(({ access_token }) => tokens.push(access_token));
    server.tamper = (ctx, next) => {
      if (ctx.path === '/me') server.revoke(tokens[tokens.indexOf(ctx.get('authorization').slice(7)) - 1]);
      return record(ctx, next);
    };
    const { check } = await runDoctor(server, { flags: flagsFor(server) });
    expect(check('old-access-token')).toMatchObject({ status, saw: expect.stringContaining(saw) });
  });
});

describe('user-claim', () => {
  const withoutSub = inIntrospection(({ sub, ...claims }) => ({ ...claims, username: sub }));

  test('fails where introspection has no sub, and prints the entry that works', async () => {
    const server = await serverWith();
    server.tamper = withoutSub;
    const identityServer = `{ kind: 'introspection', url: '${server.introspectionUrl}', clientIds: ['alexa'], credentials, userClaim: 'username' }`;
    const { checks, idsWith } = await runDoctor(server, { flags: byIntrospection(server) });
    expect(idsWith('fail')).toEqual(['user-claim']);
    expect(checks.at(-1)).toMatchObject({ id: 'user-claim', identityServer });

    const flags = [...byIntrospection(server), '--user-claim', 'username'];
    const { stdout, exitCode } = await runDoctor(server, { flags, json: false });
    expect(stdout.replace(/\s+/g, ' ')).toMatch(/PASS user-claim Rule .* Saw .* Entry {/);
    expect(stdout.replace(/\s+/g, ' ')).toContain(identityServer);
    expect(exitCode).toBe(0);
  });

  test('needs no address for a JWT, and offers sub in place of a claim that is not there', async () => {
    const server = await serverWith({ accessTokenFormat: 'jwt' });
    const entry = `{ kind: 'jwt', issuer: '${server.issuer}', clientIds: ['alexa']`;
    expect((await runDoctor(server)).check('user-claim')).toMatchObject({
      status: 'pass',
      identityServer: `${entry} }`,
    });
    expect((await runDoctor(server, { flags: ['--user-claim', 'uid'] })).check('user-claim')).toMatchObject({
      status: 'fail',
      identityServer: `${entry}, userClaim: 'sub' }`,
    });
  });

  test('names the missing scope of a JWT, and introspection as the way out', async () => {
    const server = await serverWith();
    const access_token = await server.sign({ sub: 'tester', aud: 'alexa' });
    server.tamper = async (ctx, next) => {
      await next();
      if (ctx.body?.access_token) ctx.body = { ...ctx.body, access_token };
    };
    expect((await runDoctor(server)).check('user-claim').saw).toMatch(/has no scope.*by introspection/);
  });

  test('leaves out a client that introspection does not name, and a key in the address', async () => {
    const server = await serverWith();
    server.tamper = inIntrospection(({ sub }) => ({ active: true, sub }));
    const flags = ['--introspection-url', `${server.introspectionUrl}?key=hunter2`];
    expect((await runDoctor(server, { flags })).check('user-claim').identityServer).toBe(
      `{ kind: 'introspection', url: '${server.introspectionUrl}?…', credentials }`,
    );
  });

  test("names Keycloak's audience rule when a new token is called inactive", async () => {
    const server = await serverWith();
    server.tamper = inIntrospection(() => ({ active: false }));
    const { check, idsWith } = await runDoctor(server, { flags: byIntrospection(server) });
    expect(idsWith('fail')).toEqual(['user-claim']);
    expect(check('user-claim').fix.Keycloak).toContain("in the token's audience");
  });

  test.each([
    ['no discovery document', '/.well-known/openid-configuration', answering(404, PAGE)],
    ['no public key', '/jwks', answering(200, { keys: [] })],
  ])('is unknown for a JWT with %s and nowhere to ask', async (_what, path, answer) => {
    const server = await serverWith({ accessTokenFormat: 'jwt' });
    server.tamper = (ctx, next) => (ctx.path === path ? answer(ctx) : next());
    const { check, exitCode } = await runDoctor(server);
    expect([check('user-claim').status, exitCode]).toEqual(['unknown', 0]);
  });

  test('is unknown while introspection is down', async () => {
    const server = await serverWith();
    server.tamper = (ctx, next) => (ctx.path === '/token' ? next() : Object.assign(ctx, { status: 503 }));
    const { check } = await runDoctor(server, { flags: byIntrospection(server) });
    expect(check('user-claim').status).toBe('unknown');
  });
});

test('a server that takes a wrong client secret fails error-shape', async () => {
  const server = await serverWith();
  const pair = `${ALEXA.clientId}:${encodeURIComponent(ALEXA.clientSecret)}`;
  server.tamper = (ctx, next) => {
    ctx.req.headers.authorization = `Basic ${btoa(pair)}`;
    return next();
  };
  const { check, idsWith } = await runDoctor(server);
  expect(idsWith('fail')).toEqual(['error-shape']);
  expect(check('error-shape').saw).toContain('A wrong client secret got tokens');
});

/** A browser login. `choose` is the user's pick, given the address that was opened and all that was printed. */
function login(server, flags = [], choose = (opened, _printed) => opened) {
  return runDoctor(server, {
    flags: [
      '--authorize-url',
      server.authorizeUrl,
      '--redirect-uri',
      'http://127.0.0.1:0/callback',
      ...flags,
    ],
    env: { DOCTOR_REFRESH_TOKEN: undefined },
    openBrowser: async (url, printed) => fetch(await server.browse(choose(url, printed), 'tester')),
  });
}

describe('a server that demands PKCE', () => {
  const atTheLogin = (ctx, next) =>
    ctx.path === '/auth' && !ctx.query.code_challenge
      ? ctx.redirect(`${ctx.query.redirect_uri}?error=invalid_request&state=${ctx.query.state}`)
      : next();
  const atTheTokenEndpoint = (ctx, next) =>
    ctx.state.form.code && !ctx.state.form.code_verifier
      ? Object.assign(ctx, { status: 400, body: { error: 'invalid_grant' } })
      : next();

  test.each([
    ['invalid_request', atTheLogin],
    ['400 invalid_grant at the token endpoint', atTheTokenEndpoint],
  ])("fails with %s, unless the skill's switch is on", async (refusal, tamper) => {
    const server = await serverWith();
    server.tamper = tamper;
    const { check, idsWith } = await login(server);
    expect(idsWith('fail')).toEqual(['pkce']);
    expect(check('pkce').saw).toMatch(new RegExp(`${refusal}.*switch is on, nobody can link`));
    expect((await login(server, ['--pkce'])).check('pkce').status).toBe('pass');
  });

  test('on a page of its own gets a warning, by the second address', async () => {
    const server = await serverWith();
    const { check } = await login(server, [], (_opened, printed) => /challenge, use (\S+)/.exec(printed)[1]);
    expect(check('pkce').status).toBe('warn');
  });
});

describe('advice', () => {
  test('is there for any server, and asks for no flag that was given', async () => {
    const server = await serverWith();
    // With all but the login and the token endpoint down, every check that names a flag is unknown.
    server.tamper = (ctx, next) =>
      /introspection|\/me$/.test(ctx.path) || ctx.querystring === 'old'
        ? Object.assign(ctx, { status: 429 })
        : next();
    const previous = ['--previous-token-url', `${server.tokenUrl}?old`];
    const { checks, idsWith } = await login(server, [...byIntrospection(server), ...previous]);
    expect(idsWith('unknown')).toHaveLength(5);
    expect(JSON.stringify(checks).match(/--[a-z-]+/g)).toBeNull();
    for (const { fix } of checks.filter(({ status }) => status !== 'pass'))
      expect(Object.keys(fix)).toEqual(['Any server', 'Cognito', 'Auth0', 'Keycloak']);
  });

  test('does not ask for --pkce if it was given with a refresh token', async () => {
    const { check } = await runDoctor(await serverWith(), { flags: ['--pkce'] });
    expect(check('pkce')).toMatchObject({ status: 'pass' });
  });

  test("for a missing refresh token names Auth0's switch, and no scope that was given", async () => {
    const server = await serverWith({ issuesRefreshTokens: false });
    const { error } = await login(server, ['--scope', 'openid offline_access']);
    expect(error).toContain('Allow Offline Access');
    expect(error).not.toContain('offline_access');
  });
});
