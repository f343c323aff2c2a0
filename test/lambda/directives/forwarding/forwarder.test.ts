import { once } from 'node:events';
import { createServer } from 'node:http';
import { describe, expect, test } from '@jest/globals';
import { wireDirective } from '../../../../lambda/wiring/directive.ts';
import { wireForwarder } from '../../../../lambda/wiring/forwarder.ts';
import { AlexaError } from '../../../../protocol/alexa/errors.ts';
import { errorResponse } from '../../../../protocol/alexa/messages.ts';
import { acceptGrant, discover, toEndpoint } from '../../../../simulator/amazon/directives.ts';
import { accountLinked, skillDisabled } from '../../../../simulator/amazon/skill-events.ts';
import { awsCallOf } from '../../../../simulator/aws/local-aws.ts';
import { json } from '../../../../simulator/http/messages.ts';
import { LOCK } from '../../../support/devices.ts';
import { errorOf, nameOf, never, until, useSystem } from '../../../support/system.ts';
import { releaseSuite } from './release.suite.ts';

const rig = useSystem();

const european = async () => (await rig.customer({ region: 'EU' })).owns('lamp');
const order = (endpointId, namespace, name) => (account) =>
  toEndpoint(account.makerToken, { endpointId, namespace, name });
const EVENTS = {
  Discover: (account) => discover(account.makerToken),
  AcceptGrant: (account) => acceptGrant(account.makerToken, rig.system.lwa.issueCode(account)),
  ReportState: order('lamp', 'Alexa', 'ReportState'),
  TurnOn: order('lamp', 'Alexa.PowerController', 'TurnOn'),
  SkillAccountLinked: (account) => accountLinked(rig.system.alexa.skillId, account),
  SkillDisabled: (account) => skillDisabled(rig.system.alexa.skillId, account),
};

/** A cold forwarder in Europe with a log of its own, and no way out but Lambda's API. */
function forwarder(env = {}) {
  const lines = [];
  const host = rig.system.lambdas.hostFor('forwarder', 'EU');
  const send = wireForwarder({
    clock: host.clock,
    env: { ...host.env, ...env },
    write: (line) => lines.push(line),
  });
  const metrics = () =>
    lines.flatMap((line) => JSON.parse(line)._aws?.CloudWatchMetrics[0].Metrics[0].Name ?? []);
  return { send, lines, metrics };
}

/** Has `answer` take the place of Lambda's API. Gives the requests that it gets. */
function atLambda(answer) {
  const requests = [];
  rig.system.aws.service.interceptor = (request, proceed) =>
    awsCallOf(request).service === 'lambda' && requests.push(request) ? answer(proceed) : proceed();
  return requests;
}

// These go first, because their processes keep real time and later tests move the clock.
describe('beside the directive Lambda of 87c95ed', () => releaseSuite(rig));

describe('from abroad', () => {
  test.each([
    ['Discover', 'Discover.Response'],
    ['AcceptGrant', 'AcceptGrant.Response'],
    ['ReportState', 'StateReport'],
    ['TurnOn', 'Response'],
    ['SkillAccountLinked', undefined],
    ['SkillDisabled', undefined],
  ])('%s crosses once, cold, and leaves no token or user id there', async (kind, expected) => {
    const { account, userId } = await european();
    const { send, lines } = forwarder();
    rig.awsCalls.length = 0;
    const answer = await send(EVENTS[kind](account));

    expect(expected ? nameOf(answer) : answer.response).toEqual(expected ?? {});
    expect(rig.awsCalls.filter(({ caller }) => caller === 'forwarder')).toMatchObject([
      { action: 'InvokeFunction', resource: 'local-directive:live' },
    ]);
    expect([userId, account.makerToken, account.id].filter((text) => lines.join().includes(text))).toEqual(
      [],
    );
  });

  test("a grant and a deferred answer go to that region's gateway", async () => {
    rig.clock.skipsEverySleep = true;
    const customer = await (await rig.settledCustomer({ region: 'FE' })).owns('lock', LOCK);
    rig.cloud.answer = () => ({ status: 202 });
    expect((await customer.status()).grants).toMatchObject([{ region: 'FE' }]);
    expect(nameOf(await customer.say('lock', 'LockController.Lock'))).toBe('DeferredResponse');
    await rig.api('POST', customer.path('lock', `/commands/${rig.cloud.commands[0].id}`), {});
    expect((await customer.reports()).map(nameOf)).toContain('Response');
  });

  test('the largest discovery gets through whole', async () => {
    const answer = { event: { payload: { endpoints: ['é"'.repeat(6_200_000 / 4)] } } };
    atLambda(() => json(200, answer));
    expect(JSON.stringify(await forwarder().send(discover('token'))) === JSON.stringify(answer)).toBe(true);
  });

  test("the home region's refusals count in that region's metrics", async () => {
    const { send, metrics } = forwarder();
    atLambda(() => json(200, errorResponse(new AlexaError('INVALID_AUTHORIZATION_CREDENTIAL', 'No.'), {})));
    expect(errorOf(await send(discover('token')))).toBe('INVALID_AUTHORIZATION_CREDENTIAL');
    expect(metrics()).toEqual(['DirectiveLatency', 'DirectiveErrorsByType', 'CredentialErrors']);
  });
});

describe.each([
  ['throttles', () => ({ status: 429, headers: { 'x-amzn-errortype': 'TooManyRequestsException' } })],
  ['refuses the role', () => ({ status: 403 })],
  ['fails', () => ({ status: 500 })],
  [
    'crashes',
    () => ({ ...json(200, { errorMessage: 'of alice' }), headers: { 'x-amz-function-error': 'Unhandled' } }),
  ],
  ['answers nonsense', () => json(200, 'of alice')],
  ['hangs up', () => 'hang up'],
  [
    'is silent for 7.4 s',
    () => {
      rig.clock.advance(7400);
      return never();
    },
  ],
])('when the home region %s', (_, fault) => {
  const account = { id: 'amzn1.account.alice', makerToken: 'token-of-alice' };

  test.each([
    ['Discover', EVENTS.Discover(account), 'Alexa', 'INTERNAL_ERROR'],
    ['AcceptGrant', acceptGrant(account.makerToken, 'code'), 'Alexa.Authorization', 'ACCEPT_GRANT_FAILED'],
    ['TurnOn', EVENTS.TurnOn(account), 'Alexa', 'INTERNAL_ERROR'],
  ])('%s gets an error of its kind, and is not sent again', async (_kind, event, namespace, type) => {
    const requests = atLambda(fault);
    const { header, endpoint, payload } = (await rig.directive(event, 'EU')).event;
    expect([header.namespace, payload.type, requests.length]).toEqual([namespace, type, 1]);
    expect([header.correlationToken, endpoint?.endpointId]).toEqual([
      event.directive.header.correlationToken,
      event.directive.endpoint?.endpointId,
    ]);
    expect([
      rig.metric('ForwardingFailures'),
      rig.metric('DirectiveFaults') + rig.metric('AcceptGrantFailures'),
    ]).toEqual([1, 1]);
    expect(rig.lines.join()).not.toContain('alice');
  });

  test('a skill event fails, so that Amazon sends it again', async () => {
    const requests = atLambda(fault);
    await expect(forwarder().send(EVENTS.SkillDisabled(account))).rejects.not.toThrow('alice');
    expect(requests).toHaveLength(1);
  });
});

test('a forwarder keeps its connection, and sends nothing on one that closed while it was frozen', async () => {
  const [sockets, answer] = [[], { event: { header: { name: 'Response' } } }];
  const server = createServer((_request, response) => response.end(JSON.stringify(answer)));
  await once(server.on('connection', (socket) => sockets.push(socket)).listen(0, '127.0.0.1'), 'listening');
  try {
    const { send } = forwarder({ AWS_ENDPOINT_URL_LAMBDA: `http://127.0.0.1:${server.address().port}` });
    expect([await send({}), await send({}), sockets.length]).toEqual([answer, answer, 1]);
    // The event loop does not turn between the close and the invocation, as in a frozen process.
    sockets[0].destroy();
    expect([await send({}), sockets.length]).toEqual([answer, 2]);
  } finally {
    server.close().closeAllConnections();
  }
});

describe('the home Lambda', () => {
  test("counts the deadline from Alexa's call", async () => {
    const customer = await european();
    atLambda((proceed) => {
      rig.clock.advance(3000);
      return proceed();
    });
    rig.cloud.answer = never;
    const answer = customer.say('lamp', 'PowerController.TurnOn');
    await until(() => rig.cloud.commands.length > 0);
    // Counted from its own start, it would still be waiting when the forwarder gives up.
    rig.clock.advance(3000);
    expect(errorOf(await answer)).toBe('ENDPOINT_UNREACHABLE');
  });

  test('moves no device for a call that arrives after the forwarder gave up', async () => {
    const customer = await european();
    const held = [];
    atLambda((proceed) => {
      held.push(proceed);
      rig.clock.advance(7400);
      return never();
    });
    expect(errorOf(await customer.say('lamp', 'PowerController.TurnOn'))).toBe('INTERNAL_ERROR');
    await held[0]();
    expect(rig.logs('Directive refused')).toMatchObject([
      { region: 'EU', reason: expect.stringContaining('too late') },
    ]);
    expect(rig.cloud.commands).toEqual([]);
  });

  test.each(['NA', 'EU'])("takes no region or time from an event's own members, in %s", async (region) => {
    const customer = await rig.customer({ region });
    const custom = { alexaRegion: 'FE', arrivedAt: '0' };
    const claims = { ...custom, region: 'FE', startedAt: 0, custom, clientContext: { custom } };
    const event = EVENTS.AcceptGrant(customer.account);
    const answer = await rig.directive({ ...claims, directive: { ...claims, ...event.directive } }, region);
    expect(nameOf(answer)).toBe('AcceptGrant.Response');
    expect(errorOf(await rig.directive({ ...claims, forwarded: event }, region))).toBe('INVALID_DIRECTIVE');
    expect((await customer.status()).grants.filter((grant) => grant.region !== region)).toEqual([]);
  });

  test('stores no grant without a region, where Alexa does not call it', async () => {
    const { account } = await rig.customer();
    const host = rig.system.lambdas.hostFor('directive');
    const home = wireDirective({ ...host, env: { ...host.env, ALEXA_REGION: undefined } });
    expect(errorOf(await home(EVENTS.AcceptGrant(account)))).toBe('ACCEPT_GRANT_FAILED');
    expect(rig.calls('lwa')).toHaveLength(1);
  });
});
