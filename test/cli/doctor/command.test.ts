import { execFile } from 'node:child_process';
import { describe, expect, test } from '@jest/globals';
import { compiled } from '../../support/bundles.ts';
import { ALEXA, BACKEND, OTHER_APP, PUBLIC_APP } from '../../support/oidc-server.ts';
import { refusingUrl } from '../../support/refusing-url.ts';
import { answering, clock, PAGE, runDoctor, seeingAll, serverWith, slowBy } from './support/run-doctor.ts';

describe('client authentication', () => {
  const bodyOnly = (ctx, next) =>
    ctx.get('authorization') ? answering(400, { error: 'invalid_client' })(ctx) : next();

  test('is Basic by default, and in the body when asked', async () => {
    const server = await serverWith();
    await runDoctor(server);
    expect(server.requests.filter(({ authorization, form }) => !authorization || form.client_secret)).toEqual(
      [],
    );
    await runDoctor(server, { flags: ['--client-auth', 'body'] });
    expect(server.requests.filter(({ authorization, form }) => authorization || !form.client_secret)).toEqual(
      [],
    );
  });

  test('finds a server that wants it in the body, and says what to choose for the skill', async () => {
    const server = await serverWith();
    server.tamper = bodyOnly;
    expect(await runDoctor(server)).toMatchObject({
      exitCode: 0,
      stderr: expect.stringContaining('request body'),
    });
    expect((await runDoctor(server, { flags: ['--client-auth', 'basic'] })).error).toContain('--client-auth');
  });

  test('a public client needs no secret', async () => {
    const server = await serverWith({ rotationGrace: 60 });
    const { refresh_token } = await server.signIn('tester', { client: PUBLIC_APP });
    const env = { DOCTOR_CLIENT_SECRET: undefined, DOCTOR_REFRESH_TOKEN: refresh_token };
    const { idsWith } = await runDoctor(server, { env, flags: ['--client-id', PUBLIC_APP.clientId] });
    expect(idsWith('pass')).toEqual(['access-token-ttl', 'rotation-grace', 'error-shape', 'response-time']);
  });

  test('introspection can have credentials of its own', async () => {
    const server = await serverWith();
    const env = {
      INTROSPECTION_CLIENT_ID: BACKEND.clientId,
      INTROSPECTION_CLIENT_SECRET: BACKEND.clientSecret,
    };
    const { check } = await runDoctor(server, { env, flags: seeingAll(server) });
    expect(check('refresh-token-ttl').status).toBe('pass');
    expect(atob(server.requests[0].authorization.slice('Basic '.length))).toMatch(/^backend:/);
  });

  test('takes a token as it was pasted', async () => {
    const server = await serverWith();
    const env = { DOCTOR_REFRESH_TOKEN: ` "${(await server.signIn('tester')).refresh_token}"\r\n` };
    expect((await runDoctor(server, { env })).exitCode).toBe(0);
  });
});

describe('the previous server', () => {
  async function afterMigration(change, env = {}) {
    const [server, previous] = [await serverWith(), await serverWith()];
    const { refresh_token } = await previous.signIn('tester', { client: OTHER_APP });
    await change(previous, refresh_token);
    return runDoctor(server, {
      flags: ['--previous-token-url', previous.tokenUrl, '--previous-client-id', OTHER_APP.clientId],
      env: {
        DOCTOR_PREVIOUS_CLIENT_SECRET: OTHER_APP.clientSecret,
        DOCTOR_PREVIOUS_REFRESH_TOKEN: refresh_token,
        ...env,
      },
    });
  }
  const noToken = { DOCTOR_PREVIOUS_REFRESH_TOKEN: undefined };
  const gone = (previous) => Object.assign(previous, { tamper: answering(404, PAGE) });

  test.each([
    ['pass', 'still refreshes', () => {}, {}],
    ['warn', 'is slow', (previous) => Object.assign(previous, { tamper: slowBy(5000) }), {}],
    ['unknown', 'is there, with no token to try', () => {}, noToken],
    ['fail', 'is shut down', (previous) => previous.close(), {}],
    ['fail', 'answers 404', gone, {}],
    ['fail', 'answers 404, with no token to try', gone, noToken],
    ['fail', 'has forgotten its tokens', (previous, token) => previous.revoke(token), {}],
    ['fail', 'has another secret', () => {}, { DOCTOR_PREVIOUS_CLIENT_SECRET: 'retired', ...noToken }],
  ])('is %s when it %s', async (status, _name, change, env) => {
    const { check, idsWith } = await afterMigration(change, env);
    expect(check('previous-server').status).toBe(status);
    expect(idsWith('fail')).toEqual(status === 'fail' ? ['previous-server'] : []);
  });

  test('one rotating token may serve for both addresses', async () => {
    const server = await serverWith({ rotationGrace: 30 });
    const { refresh_token } = await server.signIn('tester');
    server.tamper = slowBy(4000);
    const { idsWith } = await runDoctor(server, {
      flags: ['--previous-token-url', `${server.tokenUrl}?old`, ...seeingAll(server)],
      env: { DOCTOR_REFRESH_TOKEN: refresh_token, DOCTOR_PREVIOUS_REFRESH_TOKEN: refresh_token },
    });
    expect(idsWith('pass')).toEqual(expect.arrayContaining(['previous-server', 'rotation-grace']));
  });
});

describe('the browser login', () => {
  const login = (server, openBrowser) =>
    runDoctor(server, {
      flags: [
        '--authorize-url',
        `${server.authorizeUrl}?audience=api`,
        '--redirect-uri',
        'http://127.0.0.1:0/callback',
      ],
      env: { DOCTOR_REFRESH_TOKEN: undefined },
      openBrowser,
    });
  const signInAs = (server, account) => async (url) => fetch(await server.browse(url, account));

  test('gets its token by the code flow with no PKCE, as Alexa does, and ignores a redirect with another state', async () => {
    const server = await serverWith({ rotationGrace: 60 });
    let query: URLSearchParams;
    let stray: Response;
    const { exitCode, check, stderr } = await login(server, async (url) => {
      query = new URL(url).searchParams;
      stray = await fetch(`${query.get('redirect_uri')}?code=forged&state=other`);
      await signInAs(server, 'tester')(url);
    });
    expect(Object.fromEntries(query)).toMatchObject({ audience: 'api' });
    expect([query.has('code_challenge'), check('pkce').status]).toEqual([false, 'pass']);
    expect(stray.status).toBe(400);
    expect(stderr).toContain(`Sign in at ${server.authorizeUrl}`);
    expect(check('rotation-grace').status).toBe('pass');
    expect(exitCode).toBe(0);
  });

  test('says why it got no token', async () => {
    const server = await serverWith({ issuesRefreshTokens: false });
    expect((await login(server, signInAs(server, 'tester'))).error).toContain('offline_access');
    expect((await login(server, signInAs(server, ''))).error).toContain('access_denied');
    expect((await login(server, () => clock.sleep(300_000))).error).toContain('Nobody signed in');
    const flags = ['--authorize-url', server.authorizeUrl, '--redirect-uri', `${server.issuer}/callback`];
    expect((await runDoctor(server, { flags })).error).toContain('EADDRINUSE');
  });
});

describe('when it cannot run', () => {
  test.each([
    ['Set DOCTOR_REFRESH_TOKEN', { env: { DOCTOR_REFRESH_TOKEN: ' ' } }],
    ['has expired, is used up', { env: { DOCTOR_REFRESH_TOKEN: 'dead' } }],
    ['and DOCTOR_CLIENT_SECRET', { env: { DOCTOR_CLIENT_SECRET: 'wrong' } }],
    ['unless the client is public', { env: { DOCTOR_CLIENT_SECRET: undefined } }],
    ['--token-url must be a full address', { flags: ['--token-url', '127.0.0.1/token'] }],
    ['--userinfo-url must begin with https://', { flags: ['--userinfo-url', 'ftp://127.0.0.1/'] }],
    ['--client-id must not be empty', { flags: ['--client-id', ''] }],
    ['name its server', { env: { DOCTOR_PREVIOUS_REFRESH_TOKEN: 'old' } }],
    [
      'with a port',
      { flags: ['--authorize-url', 'http://127.0.0.1/', '--redirect-uri', 'http://localhost/'] },
    ],
    ['200 with an HTML page', { tamper: answering(200, PAGE) }],
    ['a redirect (302)', { tamper: (ctx) => ctx.redirect('/elsewhere') }],
    ['Try again', { tamper: answering(503, PAGE) }],
  ])('it says: %s', async (message, { tamper, ...visit }) => {
    const server = await serverWith();
    server.tamper = tamper;
    expect(await runDoctor(server, visit)).toMatchObject({
      error: expect.stringContaining(message),
      stdout: '',
    });
  });
});

describe('its output', () => {
  test('counts down the 30 s on a terminal, and only there', async () => {
    const server = await serverWith({ rotationGrace: 60 });
    const onTerminal = await runDoctor(server, { terminal: true });
    expect(onTerminal.took).toBeGreaterThanOrEqual(30_000);
    expect(onTerminal.stderr).toMatch(/again: 29 s.*again: 1 s/s);
    expect((await runDoctor(server)).stderr).toMatch(/^Use a test account.*\nThe server rotated .*\n$/);
  });

  test('says what it saw, what follows and where to change it', async () => {
    const { stdout } = await runDoctor(await serverWith({ accessTokenTtl: 300 }), { json: false });
    expect(stdout).toMatch(
      /FAIL +access-token-ttl\n +Rule .*Saw +An access token lasts 5 minutes.*Customers .*Cognito .*Auth0 .*Keycloak /s,
    );
    expect(stdout).toMatch(/\n3 pass, 1 fail, 0 warn, 6 unknown\n$/);
    expect(stdout.split('\n').filter((line) => line.length > 110 || line.includes('\x1b'))).toEqual([]);
  });

  test('as a process, it prints only JSON and exits 1, or 2 when the server is gone', async () => {
    const server = await serverWith({ accessTokenTtl: 300 });
    const { refresh_token } = await server.signIn('tester');
    const env = {
      ...process.env,
      DOCTOR_CLIENT_SECRET: ALEXA.clientSecret,
      DOCTOR_REFRESH_TOKEN: refresh_token,
    };
    const args = [await compiled('bin/cli.ts'), 'doctor', '--client-id', 'alexa', '--json', '--token-url'];
    const run = (tokenUrl) =>
      new Promise((resolve) => {
        execFile(process.execPath, [...args, tokenUrl], { env }, (error, stdout, stderr) =>
          resolve({ code: error?.code, stdout, stderr }),
        );
      });

    const { code, stdout } = await run(server.tokenUrl);
    expect([code, Object.keys(JSON.parse(stdout))]).toEqual([1, ['checks']]);
    expect(await run(await refusingUrl())).toEqual({
      code: 2,
      stdout: '',
      stderr: expect.stringMatching(/error: .*ECONNREFUSED.*\n$/),
    });
  });
});
