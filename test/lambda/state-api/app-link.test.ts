import { afterEach, beforeAll, describe, expect, test } from '@jest/globals';
import { StateClient } from '../../../client/index.ts';
import { masked } from '../../../simulator/console/timeline/masking.ts';
import { json } from '../../../simulator/http/messages.ts';
import { consent } from '../../support/consent.ts';
import { Customer } from '../../support/customer.ts';
import { failAws, holdAnswer } from '../../support/faults.ts';
import { changedIn, until, useSystem } from '../../support/system.ts';

const MINUTE = 60_000;
const redirectUri = 'https://app.example.com/alexa?from=settings';
const rig = useSystem();

const amazon = () => rig.system.appLinking.service;
const isExchange = ({ path }) => path.endsWith('/token');
const isLookUp = ({ path }) => path.endsWith('/alexaApiEndpoint');
const isEnabling = ({ method, path }) => method === 'POST' && path.endsWith('/enablement');
const isStatus = ({ method, path }) => method === 'GET' && path.endsWith('/enablement');
const enablings = () => rig.calls('enablement').filter(({ method }) => method === 'POST');
const answering = (matches, reply) => {
  amazon().interceptor = (request, proceed) => (matches(request) ? reply : proceed());
};
const configure = (changes) =>
  rig.system.lambdas.redeploy({ APP_LINKING: { ...rig.system.lambdas.settings.APP_LINKING, ...changes } });

/** A new user whose app has both codes in hand. */
async function begin(region = 'NA') {
  const { userId } = rig.stranger();
  const path = `/v1/users/${userId}/app-link`;
  const { body: link } = await rig.api('POST', path, { redirectUri });
  const { state, code } = await consent(link.alexaAppUrl, region);
  const codes = { state, code, authCode: rig.system.login.signIn(userId) };
  const finish = async (changes = {}) => {
    const { status, body } = await rig.api('POST', `${path}/finish`, { ...codes, ...changes });
    return { status, body };
  };
  const grants = async () => (await rig.stranger(userId).status()).grants;
  return { userId, link, codes, finish, grants };
}

const ENABLED = { status: 200, body: { enabled: true, region: 'NA' } };
const refused = (field, message) => ({
  status: 400,
  body: { errors: [{ field, message: expect.stringContaining(message) }] },
});

let settings: object;
beforeAll(() => {
  settings = rig.system.lambdas.settings;
});
afterEach(() => {
  amazon().interceptor = rig.system.appLinking.grantAwaits = undefined;
  rig.system.lambdas.redeploy(settings);
});

test.each([
  ['NA', 'alexaAppUrl'],
  ['EU', 'fallbackUrl'],
  ['FE', 'alexaAppUrl'],
])('a customer in %s links from the app by %s, and Alexa gets a report', async (region, address) => {
  const client = new StateClient({ url: rig.system.api.url });
  const user = rig.stranger();
  await user.owns('lamp');
  const link = await client.startAppLink(user.userId, { redirectUri });
  expect(await (await fetch(link[address])).text()).toContain(`as a customer in ${region}`);
  const { state, code, from } = await consent(link[address], region);
  expect([state, from]).toEqual([link.state, 'settings']);
  const result = await client.finishAppLink(user.userId, { state, code, authCode: `sim:${user.userId}` });
  expect(result).toEqual({ enabled: true, region });

  const customer = new Customer(rig, user.userId, [...rig.system.alexa.accounts].at(-1));
  await customer.post('lamp', { brightness: 7 });
  expect((await customer.reports()).map(changedIn)).toEqual([{ brightness: 7 }]);
  expect(await customer.status()).toMatchObject({ linked: true, grants: [{ region }] });
  expect(rig.cloud.notices).toEqual([{ type: 'linked', userId: user.userId }]);
});

test('the answer does not wait for an AcceptGrant that comes after it', async () => {
  const { finish, grants } = await begin();
  const answered = finish();
  rig.system.appLinking.grantAwaits = answered;
  expect(await answered).toEqual(ENABLED);
  await until(() => rig.calls('directive').length >= 3);
  expect(await grants()).toHaveLength(1);
  expect(rig.exchanges.findLastIndex(({ url }) => url.endsWith('/finish'))).toBeLessThan(
    rig.exchanges.findIndex(({ channel }) => channel === 'directive'),
  );
});

test("the maker's code goes to Amazon with its own redirect address and verifier", async () => {
  const { finish, codes, link } = await begin();
  const own = { authCodeRedirectUri: 'https://app.example.com/login', authCodeVerifier: 'its-verifier' };
  expect(await finish(own)).toEqual(ENABLED);
  const { authCode } = codes;
  expect(enablings()[0].request).toEqual({
    stage: 'development',
    accountLinkRequest: {
      type: 'AUTH_CODE',
      authCode,
      redirectUri: own.authCodeRedirectUri,
      authCodeVerifier: 'its-verifier',
    },
  });
  expect(link.alexaAppUrl).toContain('?fragment=skill-account-linking-consent&skill_stage=development&');
});

describe('a state', () => {
  test('is refused for another user, and still works for its own', async () => {
    const [own, other] = [await begin(), await begin()];
    expect(await other.finish(own.codes)).toMatchObject(refused('state', 'not given to this user'));
    expect(rig.calls('lwa')).toEqual([]);
    expect(await own.finish()).toEqual(ENABLED);
  });

  test('does not go with the code of another link', async () => {
    const [own, other] = [await begin(), await begin()];
    expect(await own.finish({ code: other.codes.code })).toMatchObject(refused('code', 'refused by Amazon'));
  });

  test('expires after 15 minutes', async () => {
    const { finish } = await begin();
    rig.clock.advance(15 * MINUTE + 1);
    expect(await finish()).toMatchObject(refused('state', 'has expired'));
  });

  test('works once, and an identical repeat gets the first result without a call to Amazon', async () => {
    const { finish, grants } = await begin();
    expect(await finish()).toEqual(ENABLED);
    rig.exchanges.length = 0;
    rig.clock.advance(120 * MINUTE);
    expect(await finish()).toEqual(ENABLED);
    for (const field of ['code', 'authCode', 'authCodeVerifier'])
      expect(await finish({ [field]: 'another' })).toMatchObject(refused('state', 'has been used'));
    expect([rig.calls('lwa'), rig.calls('enablement'), (await grants()).length]).toEqual([[], [], 1]);
  });

  test('serves one of two requests that race with other codes, and both if they are the same', async () => {
    const [same, competing] = [await begin(), await begin()];
    expect(await Promise.all([same.finish(), same.finish(), same.finish()])).toEqual(Array(3).fill(ENABLED));
    const answers = await Promise.all([
      competing.finish(),
      competing.finish({ authCode: `sim:${competing.userId}` }),
    ]);
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 400]);
    expect(enablings()).toHaveLength(2);
  });

  test('is erased with its user, and a request under way does not bring it back', async () => {
    const { userId, finish } = await begin();
    const { arrived, release } = holdAnswer(amazon(), isExchange);
    await rig.api('DELETE', `/v1/users/${userId}`);
    // The erasure waits 30 s, which is longer than a request lasts.
    rig.clock.advance(25_000);
    const answer = finish();
    await arrived;
    rig.clock.advance(6000);
    await rig.drain();
    release();
    expect(await answer).toMatchObject(refused('state', 'not given'));
    expect(JSON.stringify(await rig.system.aws.tables.scan('devices'))).not.toContain(`"user#${userId}"`);
  });
});

describe('after a fault, the same request links once', () => {
  async function expectToRecover({ finish, grants }) {
    expect((await finish()).status).toBe(503);
    amazon().interceptor = rig.system.aws.service.interceptor = undefined;
    expect(await finish()).toEqual(ENABLED);
    expect(await grants()).toHaveLength(1);
  }

  test.each([
    ['the exchange', 500, isExchange],
    ['the look-up of the region', 429, isLookUp],
    ['the look-up of the status', 503, isStatus],
    ['the enablement', 500, isEnabling],
  ])('%s gets %i', async (_name, status, matches) => {
    const link = await begin();
    answering(matches, { status });
    await expectToRecover(link);
  });

  // A login server that is shown a code twice should revoke the tokens that it gave for it (RFC 6749, 4.1.2).
  test("Amazon's answer to the enablement is lost, and the used code is not sent again", async () => {
    const link = await begin();
    amazon().interceptor = async (request, proceed) => {
      const reply = await proceed();
      return isEnabling(request) ? 'hang up' : reply;
    };
    await expectToRecover(link);
    expect(enablings()).toHaveLength(1);
  });

  test('the table refuses the token, which has used up the code', async () => {
    const link = await begin();
    amazon().interceptor = (_request, proceed) => {
      failAws(rig, { action: 'UpdateItem', caller: 'ingest' }, { times: 1 });
      return proceed();
    };
    await expectToRecover(link);
  });

  test('the table refuses the outcome, so the lease must run out first', async () => {
    const { finish, grants } = await begin();
    amazon().interceptor = (request, proceed) => {
      if (isEnabling(request)) failAws(rig, { caller: 'ingest' });
      return proceed();
    };
    expect((await finish()).status).toBe(503);
    amazon().interceptor = rig.system.aws.service.interceptor = undefined;
    rig.clock.advance(26_000);
    expect([await finish(), (await grants()).length]).toEqual([ENABLED, 1]);
  });

  test.each([
    ['unfilled', '{"clientId":"not-set","clientSecret":"generated"}'],
    ['wrong', '{"clientId":"amzn1.other","clientSecret":"wrong"}'],
    ['no JSON', 'just a secret'],
  ])('the secret is %s', async (_name, secret) => {
    const { secrets } = rig.system.aws;
    const [{ finish }, good] = [await begin(), secrets.get('app-linking')];
    secrets.set('app-linking', secret);
    rig.clock.advance(10_000);
    const answer = await finish();
    secrets.set('app-linking', good);
    rig.clock.advance(10_000);
    expect(answer).toMatchObject({
      status: 503,
      body: { detail: expect.stringContaining('Alexa Client Id') },
    });
    expect(await finish()).toEqual(ENABLED);
  });

  test('but a link that was there before is not taken for ours', async () => {
    const { finish } = await begin();
    const replies = [{ status: 500 }, { status: 400 }];
    amazon().interceptor = (request, proceed) => {
      if (isStatus(request)) return json(200, { accountLink: { status: 'LINKED' } });
      return isEnabling(request) ? replies.shift() : proceed();
    };
    expect([(await finish()).status, (await finish()).body.detail]).toEqual([
      503,
      expect.stringContaining('already'),
    ]);
    expect(enablings()).toHaveLength(1);
  });
});

test.each([
  [400, /code: .*5 minutes/, isExchange, json(400, { error: 'invalid_grant' })],
  [
    400,
    /authCode: .*must be unused/,
    isEnabling,
    json(400, { message: 'Invalid account linking credentials' }),
  ],
  [409, /consent has ended/, isEnabling, { status: 401 }],
  [409, /developers and testers/, isEnabling, { status: 403 }],
  [409, /developers and testers/, isLookUp, { status: 403 }],
  [409, /Check skillId/, isEnabling, { status: 404 }],
  [409, /disable the skill in the Alexa app/, isEnabling, { status: 409 }],
  [409, /none of Alexa's three regions/, isLookUp, json(200, {})],
])('a refusal becomes %i, says what to do and stands: %s', async (status, detail, matches, reply) => {
  const { finish } = await begin();
  answering(matches, reply);
  const answer = await finish();
  expect(answer).toMatchObject({ status, body: { detail: expect.stringMatching(detail) } });
  amazon().interceptor = undefined;
  expect(await finish()).toEqual(answer);
});

test("the token goes only to Amazon's three hosts, each that is named in turn", async () => {
  const { finish } = await begin('FE');
  const ownHost = new URL(rig.cloud.service.url).host;
  const endpoints = [ownHost, 'api.eu.amazonalexa.com', 7, 'api.fe.amazonalexa.com'];
  answering(isLookUp, json(200, { endpoints }));
  expect((await finish()).body).toEqual({ enabled: true, region: 'FE' });
  expect(enablings().map(({ url }) => new URL(url).pathname.slice(1, 3))).toEqual(['EU', 'FE']);
  expect(rig.exchanges.filter(({ url }) => url.includes(ownHost))).toEqual([]);
});

test('no state, code or token is stored, logged or shown in the console', async () => {
  const { finish, codes } = await begin();
  answering(isEnabling, { status: 500 });
  await finish({ authCodeVerifier: 'a-verifier-of-the-maker' });
  const secrets = [
    codes.code,
    codes.authCode,
    'a-verifier-of-the-maker',
    rig.calls('lwa')[0].response.access_token,
  ];
  const kept = JSON.stringify([await rig.system.aws.tables.scan('devices'), rig.lines]);
  expect(kept).toContain('sealedToken');
  expect([codes.state, ...secrets].filter((secret) => kept.includes(secret))).toEqual([]);
  const shown = JSON.stringify(rig.exchanges.map((exchange) => masked(exchange)));
  expect(secrets.filter((secret) => shown.includes(secret))).toEqual([]);
});

test('redirect addresses come from the list, and bad input changes nothing', async () => {
  const { finish } = await begin();
  const start = (body) => rig.api('POST', '/v1/users/someone/app-link', body);
  expect(await start({ redirectUri: 'not an address' })).toMatchObject(
    refused('redirectUri', 'full address'),
  );
  configure({ redirectUris: [redirectUri] });
  expect(await start({ redirectUri: `${redirectUri}2` })).toMatchObject(refused('redirectUri', redirectUri));
  const elsewhere = { authCodeRedirectUri: 'https://other.example.com/' };
  expect(await finish(elsewhere)).toMatchObject(refused('authCodeRedirectUri', 'must be one of'));
  expect(await finish({ authCode: undefined })).toMatchObject(refused('authCode', 'is required'));
  expect(await finish()).toEqual(ENABLED);
});

test('it is off without its setting', async () => {
  const { finish } = await begin();
  rig.system.lambdas.redeploy({ APP_LINKING: undefined });
  expect(await finish()).toMatchObject({
    status: 404,
    body: { detail: expect.stringContaining('appLinking') },
  });
});
