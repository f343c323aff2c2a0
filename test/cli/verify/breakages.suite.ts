import { afterAll, beforeAll, expect, it } from '@jest/globals';
import { json } from '../../../simulator/http/messages.ts';
import { Service } from '../../../simulator/http/service.ts';
import { ACCOUNT } from '../../lib/support/template.ts';
import { failAws, keepAnswering } from '../../support/faults.ts';
import { lambdaError, statementOf } from './support/account.ts';
import { notPassing } from './support/deployment.ts';

const EU = `arn:aws:lambda:eu-west-1:${ACCOUNT}:function:Acme-directive:live`;
const HOME = 'eu-central-1';
const SMART_HOME = 'alexa-connectedhome.amazon.com';
const KEY = 'k'.repeat(40);
const each = (status, ...ids) => Object.fromEntries(ids.map((id) => [id, status]));
const UNSEEN_INSIDE = each('unknown', 'secrets', 'lwa', 'login-servers', 'signed-call', 'unsigned-call');

/** Each case breaks one thing, and gives every check that must then not pass, and what the first of them says. */
export function breakagesSuite({ rig, account, verify }) {
  let loginAnswer = () => ({ status: 404 });
  const login = new Service((request) => loginAnswer(request));
  beforeAll(() => login.listen());
  afterAll(() => login.close());

  const secret = (id, value) => () => rig.system.aws.secrets.set(id, value);
  const answering = (pick, reply) => () => keepAnswering(pick(rig.system), reply);
  const webhook = () => rig.cloud.service;
  const lwa = (system) => system.lwa.service;
  const api = (system) => system.api;
  const permit = (arn, permission) => () => {
    account.policies[arn] = [...(account.policies[arn] ?? []), statementOf(permission)];
  };
  const set = (pick, changes) => () => Object.assign(pick(account), changes);
  const secondLogin = (kind, answer) => () => {
    loginAnswer = typeof answer === 'function' ? answer : () => answer;
    const { lambdas } = rig.system;
    const { url } = login;
    const server = {
      kind,
      url,
      issuer: url,
      apiUrl: url,
      clientIds: ['a'],
      acceptTokensOfAnyClient: true,
      userPrefix: 'b:',
    };
    lambdas.redeploy({ IDENTITY: { servers: [...lambdas.settings.IDENTITY.servers, server] } });
  };
  const keys = ({ path }) =>
    json(200, path === '/keys' ? { keys: [{ kty: 'EC' }] } : { jwks_uri: `${login.url}/keys` });
  const crash = () => Promise.reject(new Error('Cannot find module'));
  const older = async () => ({ event: { payload: { type: 'INVALID_DIRECTIVE' } } });

  // biome-ignore format: one case to a line reads as a table
  it.each([
    ['an endpoint is gone', set((a) => a.functions, { [EU]: undefined }), { 'endpoint:EU': 'fail' }],
    ['a forwarder crashes', set((a) => a.functions, { [EU]: crash }), { 'endpoint:EU': 'fail' }, /its log in eu-west-1/],
    ['a forwarder cannot call home', () => failAws(rig, { caller: 'forwarder' }), { 'endpoint:EU': 'fail' }, /home region/],
    ['a forwarder is for another region', set((a) => a.functions, { [EU]: (event) => rig.system.lambdas.directive(event, 'FE') }), { 'endpoint:EU': 'fail' }, /FE, not EU/],
    ['the Lambda is for another skill', () => rig.system.lambdas.redeploy({ SKILL_ID: 'other' }), { 'endpoint:EU': 'fail' }, /skill other/],
    ['the Lambdas are of an earlier release', set((a) => a.functions, { [EU]: older, 'Acme-directive:live': older }), { 'endpoint:EU': 'unknown', queue: 'unknown', ...UNSEEN_INSIDE }, /older/],

    ['Alexa is not let in', set((a) => a.policies, { [EU]: undefined }), { 'skill-only:EU': 'fail' }, /directives/],
    ['skill events are not let in', () => account.policies[EU].pop(), { 'skill-only:EU': 'warn' }],
    ['any skill is let in', permit(EU, { Principal: SMART_HOME }), { 'skill-only:EU': 'fail' }, /any skill/],
    ['another skill is let in beside the alias', permit(EU.replace(':live', ''), { Principal: SMART_HOME, EventSourceToken: 'other' }), { 'skill-only:EU': 'fail' }, /for other/],
    ['another account is let in', permit(EU, { Principal: 'arn:aws:iam::999999999999:root' }), { 'skill-only:EU': 'fail' }, /9:root/],

    ['the LWA secret is not filled', () => secret(rig.system.lambdas.settings.LWA_SECRET, '{"clientId":"not-set","clientSecret":"x"}')(), { secrets: 'fail', lwa: 'unknown' }, /not been filled/],
    ['the app-linking secret is no JSON', secret('Acme/app-linking', `{clientSecret: ${KEY}}`), { secrets: 'fail' }, /app-linking must hold/],
    ['the key ring has a key in place of its name', secret('Acme/key-ring', `{"current":"${KEY}"}`), { secrets: 'fail' }, /"current" names/],
    ['an old key of the ring is cut short', secret('Acme/key-ring', `{"current":"b","a":"k","b":"${KEY}"}`), { secrets: 'fail' }, /fewer than 32/],
    ['the webhook secret is no base64', secret('Acme/webhook', `${KEY}!`), { secrets: 'fail', ...each('unknown', 'signed-call', 'unsigned-call') }, /base64/],
    ['the API key has no current one', secret('Acme/api-key', `{"previous":"${KEY}"}`), { secrets: 'fail', 'state-api': 'unknown' }, /api-key must be/],
    ['the introspection secret is garbled', () => secret(rig.system.lambdas.settings.IDENTITY.servers[0].credentialsSecretId, KEY)(), each('fail', 'secrets', 'login-servers')],
    ['only the reporter cannot read a secret', () => failAws(rig, { caller: 'reporter', resource: 'Acme/key-ring' }), { secrets: 'fail' }, /could not be read/],

    ['the LWA secret has the wrong pair', () => secret(rig.system.lambdas.settings.LWA_SECRET, `{"clientId":"alexa","clientSecret":"${KEY}"}`)(), { lwa: 'fail' }, /invalid_client/],
    ['LWA cannot be reached', answering(lwa, 'hang up'), { lwa: 'fail' }, /could not be reached/],
    ['LWA is down', answering(lwa, json(500, {})), { lwa: 'unknown' }],
    ['LWA looks at the token before the client', answering(lwa, json(400, { error: 'invalid_grant' })), { lwa: 'unknown' }],

    ['nothing is wrong with a key server', secondLogin('jwt', keys), {}],
    ['nothing is wrong with userinfo', secondLogin('userinfo', json(401, { error: 'invalid_token' })), {}],
    ['nothing is wrong with Amazon as the login', secondLogin('loginWithAmazon', json(400, { error: 'invalid_token' })), {}],
    ['an issuer has no keys', secondLogin('jwt', json(404, {})), { 'login-servers': 'fail' }, /jwt http.*404/],
    ['a login server cannot be reached', secondLogin('userinfo', 'hang up'), { 'login-servers': 'fail' }, /connection/],
    ['a login server refuses our credentials', secondLogin('introspection', json(401, {})), { 'login-servers': 'fail' }, /our own credentials/],
    ['a login server takes any token', secondLogin('userinfo', json(200, { sub: 'ann' })), { 'login-servers': 'fail' }, /accepted/],
    ['a login server refuses with a bare 401', secondLogin('userinfo', { status: 401 }), { 'login-servers': 'warn' }],

    ['the webhook has another secret', secret('Acme/webhook', KEY), { 'signed-call': 'fail', 'unsigned-call': 'unknown' }, /401/],
    ['the webhook cannot be reached', answering(webhook, 'hang up'), { 'signed-call': 'fail', 'unsigned-call': 'unknown' }],
    ['the webhook redirects', answering(webhook, { status: 301 }), { 'signed-call': 'fail', 'unsigned-call': 'unknown' }],
    ['the webhook refuses unknown types', set(() => rig.cloud, { answer: () => ({ status: 400 }) }), { 'signed-call': 'warn' }],
    ['the webhook checks nothing', answering(webhook, { status: 204 }), { 'unsigned-call': 'fail' }, /no signature/],
    ['the webhook only wants a signature header', set(webhook, { interceptor: ({ headers }) => ({ status: headers['webhook-signature'] ? 204 : 401 }) }), { 'unsigned-call': 'fail' }, /wrong signature/],
    ['the webhook only throttles the unsigned call', set(webhook, { interceptor: (_request, proceed) => proceed().catch(() => ({ status: 429 })) }), { 'unsigned-call': 'unknown' }, /429/],
    ['the webhook crashes on a bad signature', set(webhook, { interceptor: undefined }), { 'unsigned-call': 'warn' }],

    ['the state API lets anyone in', () => rig.system.lambdas.redeploy({ API_AUTH: { kind: 'iam' } }), { 'state-api': 'fail' }, /200 to a request without/],
    ['the state API refuses its key', answering(api, json(401, {})), { 'state-api': 'fail' }, /401 to a request with the API key/],
    ['the state API cannot read its table', () => failAws(rig, { service: 'dynamodb' }), { 'state-api': 'fail' }, /answered 5/],
    ['a web ACL keeps the operator out', answering(api, json(403, {})), { 'state-api': 'unknown' }],
    ['the state API is private', answering(api, 'hang up'), { 'state-api': 'unknown' }],

    ['the event source is gone', set((a) => a, { mappings: [] }), { queue: 'fail' }],
    ['the event source is disabled', set((a) => a.mappings[0], { State: 'Disabled' }), { queue: 'fail' }, /disabled/],
    ['the reporter crashes', set((a) => a.functions, { 'Acme-reporter': crash }), { queue: 'fail', secrets: 'unknown' }],
    ['the reporter has no concurrency', set((a) => a.functions, { 'Acme-reporter': lambdaError(429, 'TooManyRequestsException') }), { queue: 'fail', secrets: 'unknown' }, /throttles/],
    ['nobody takes the messages', set((a) => a, { depths: [[5, 0]] }), { queue: 'fail' }, /5 messages wait/],
    ['messages wait behind one that backs off', set((a) => a, { depths: [[5, 1]] }), { queue: 'unknown' }],
    ['the queue is only busy', set((a) => a, { depths: [[5, 1], [9, 1], [4, 2]] }), {}],

    ['nobody has confirmed abroad', set((a) => a.subscriptions, { 'eu-west-1': ['PendingConfirmation', 'Deleted'] }), { 'alarms:eu-west-1': 'fail' }, /no confirmed/],
    ['nobody has subscribed', set((a) => a.subscriptions, { [HOME]: [] }), { [`alarms:${HOME}`]: 'fail' }, /no subscription/],
    ['an alarm is muted', set((a) => a.alarms[HOME][3], { ActionsEnabled: false }), { [`alarms:${HOME}`]: 'fail' }, /notifies no topic/],
    ["the only alarms are another deployment's", () => { for (const alarm of account.alarms[HOME]) alarm.AlarmName = alarm.AlarmName.replace('-', '-staging-'); }, { [`alarms:${HOME}`]: 'fail' }, /no alarms/],

    ['the operator may not call Lambda', set((a) => a.service, { interceptor: ({ path }, proceed) => (path === '/' ? proceed() : lambdaError(403, 'AccessDeniedException')) }), { ...each('unknown', 'endpoint:EU', 'skill-only:EU', 'queue'), ...UNSEEN_INSIDE }],
  ].map(([name, breakIt, expected, saw = /./]) => [name, breakIt, expected, saw]))('tells when %s', async (_name, breakIt, expected, saw) => {
    breakIt();
    const checks = await verify();
    expect(notPassing(checks)).toEqual(expected);
    for (const id of Object.keys(expected).slice(0, 1)) expect(checks[id].saw).toMatch(saw);
  });
}
