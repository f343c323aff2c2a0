import { afterAll, beforeAll, beforeEach, expect } from '@jest/globals';
import { EncryptJWT } from 'jose';
import { discover, toEndpoint } from '../../../../simulator/amazon/directives.ts';
import { BACKEND, startOidcServer } from '../../../support/oidc-server.ts';
import { refusingUrl } from '../../../support/refusing-url.ts';
import { errorOf, nameOf, useSystem } from '../../../support/system.ts';
import { AmazonLogin } from './amazon-login.ts';

export const EXPIRED = 'EXPIRED_AUTHORIZATION_CREDENTIAL';
export const INVALID = 'INVALID_AUTHORIZATION_CREDENTIAL';
export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const PAGE = '<!doctype html><title>Oops</title>';
const TURN_ON = { endpointId: 'lamp', namespace: 'Alexa.PowerController', name: 'TurnOn' };

export const opaque = await startOidcServer({ claims: (id) => ({ customer_no: id === 'alice' ? 7 : 8 }) });
export const second = await startOidcServer();
export const signing = await startOidcServer({
  accessTokenFormat: 'jwt',
  claims: (id) => ({ 'https://example.com/legacy_id': id.replace('new|', '') }),
});
export const gone = { jwksUrl: `${await refusingUrl()}/jwks` };
export const amazon = new AmazonLogin();
await amazon.service.listen();

export const rig = useSystem({
  secrets: {
    backend: JSON.stringify(BACKEND),
    retired: JSON.stringify({ ...BACKEND, clientSecret: 'a retired secret' }),
    garbled: 'not the JSON that is expected',
  },
});

export const MODES = {
  jwt: (more = {}) => ({ kind: 'jwt', issuer: signing.issuer, clientIds: ['alexa'], ...more }),
  introspection: (more = {}) => ({
    kind: 'introspection',
    url: opaque.introspectionUrl,
    clientIds: ['alexa'],
    credentialsSecretId: 'backend',
    ...more,
  }),
  userinfo: (more = {}) => ({
    kind: 'userinfo',
    url: opaque.userinfoUrl,
    acceptTokensOfAnyClient: true,
    ...more,
  }),
  loginWithAmazon: (more = {}) => ({
    kind: 'loginWithAmazon',
    clientIds: ['alexa'],
    apiUrl: amazon.service.url,
    ...more,
  }),
};
export const { jwt, introspection, userinfo, loginWithAmazon } = MODES;

export const tokenFrom = async (server, user = 'alice', options = {}) =>
  (await server.signIn(user, options)).access_token;
export const signed = (claims = {}, header = {}) =>
  signing.sign({ sub: 'alice', client_id: 'alexa', ...claims }, header);
export const tokenFor = (mode, user = 'alice') =>
  mode === 'loginWithAmazon' ? amazon.signIn(user) : tokenFrom(mode === 'jwt' ? signing : opaque, user);
export const inSeconds = (seconds) => Math.floor(Date.now() / 1000) + seconds;
export const withBadSignature = async (token) =>
  token.replace(/[^.]+$/, (await signed({ sub: 'other' })).split('.')[2]);
export const encryptedBy = (iss) =>
  new EncryptJWT({}).setProtectedHeader({ alg: 'dir', enc: 'A256GCM', iss }).encrypt(new Uint8Array(32));
export const answering =
  (status, body = '', headers = {}) =>
  (ctx) => {
    Object.assign(ctx, { status, body }).set(headers);
  };
export const hasSeen = (server, token) => JSON.stringify(server.requests).includes(token);
export const deploy = (servers, more = {}) => rig.system.lambdas.redeploy({ IDENTITY: { servers, ...more } });

/** Turns on the lamp with this token. Gives the user for whom the command left, or else the error. */
export async function outcomeOf(token) {
  const before = rig.cloud.commands.length;
  const answer = await rig.directive(toEndpoint(token, TURN_ON));
  const commands = rig.cloud.commands.slice(before);
  expect(commands).toHaveLength(nameOf(answer) === 'Response' ? 1 : 0);
  return commands[0]?.userId ?? errorOf(answer);
}

/** For a command and for Discover: INTERNAL_ERROR, no command, a log line with the likely cause, and a metric. */
export async function expectInconclusive(token, reason, cause = /\w/) {
  rig.lines.length = 0;
  expect(await outcomeOf(token)).toBe('INTERNAL_ERROR');
  const discovery = await rig.directive(discover(token));
  expect([nameOf(discovery), errorOf(discovery)]).toEqual(['ErrorResponse', 'INTERNAL_ERROR']);
  const line = { level: 'ERROR', reason, likelyCause: expect.stringMatching(cause) };
  expect(
    rig.logs('A maker token could not be checked').filter((each) => each.reason === reason),
  ).toMatchObject([line, line]);
  expect(rig.metric('IdentityDoubtsByReason', { reason })).toBe(2);
  expect(rig.metric('CredentialErrors')).toBe(0);
}

/** Deploys one server and has it accept a token. With that control token its refusals can count. */
export async function deployAndTrust(mode, more = {}) {
  deploy([MODES[mode](more)]);
  expect(await outcomeOf(await tokenFor(mode, 'bob'))).toBe('bob');
}

/** The outcome of a bad token's second directive, 30 s after its first. Good tokens are accepted before each. */
export async function refusedAgain(token, ...makersOfGoodTokens) {
  const outcomes = [];
  for (const wait of [0, 30 * SECOND]) {
    rig.clock.advance(wait);
    for (const goodToken of makersOfGoodTokens) expect(await outcomeOf(await goodToken())).toMatch(/^[a-z]/);
    outcomes.push(await outcomeOf(token));
  }
  expect(outcomes[0]).toBe('INTERNAL_ERROR');
  return outcomes[1];
}

beforeAll(async () => {
  for (const user of ['alice', 'bob', '7', 'b:alice', 'name-of-alice']) await rig.stranger(user).owns('lamp');
});

beforeEach(() => {
  for (const server of [opaque, second, signing]) Object.assign(server, { tamper: undefined, requests: [] });
  amazon.service.interceptor = undefined;
});

afterAll(() => Promise.all([opaque, second, signing, amazon.service].map((server) => server.close())));
