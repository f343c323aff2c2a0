import { afterEach, beforeEach, describe, expect, test } from '@jest/globals';
import { CLIENT_ID, ISSUER, Issuer } from '../../bench/issuer.ts';
import { connectWith } from '../../lambda/platform/aws/connect.ts';
import { HttpClient } from '../../lambda/platform/http.ts';
import { wireDirective } from '../../lambda/wiring/directive.ts';
import { wireIngest } from '../../lambda/wiring/ingest.ts';
import { wireReporter } from '../../lambda/wiring/reporter.ts';
import { acceptGrant, discover, toEndpoint } from '../../simulator/amazon/directives.ts';
import { accountLinked, skillDisabled } from '../../simulator/amazon/skill-events.ts';
import { proxyEvent } from '../../simulator/aws/api-gateway.ts';
import { awsCallOf } from '../../simulator/aws/local-aws.ts';
import { userPath } from '../../simulator/home/backend.ts';
import { json } from '../../simulator/http/messages.ts';
import { LOCAL_SKILL_ID } from '../../simulator/local-settings.ts';
import { consent } from '../support/consent.ts';
import { DOORBELL } from '../support/devices.ts';
import { LAMP, nameOf, useSystem } from '../support/system.ts';
import { Lockstep } from './support/lockstep.ts';

// How many round trips in a row each operation waits for: in a new instance, where a connection costs two, and then
// in the same instance again. The maker's tokens are new, so each but a JWT costs a question to the login server.

const rig = useSystem();
const WIRE = { directive: wireDirective, ingest: wireIngest, reporter: wireReporter };
const networks = [];
afterEach(() => Promise.all(networks.splice(0).map((network) => network.close())));

/** With no endpoint set, the SDK names AWS's own hosts, and so a connection opened to any other is of no use. */
function newInstance(lambda, settings) {
  const { clock, write, env: local } = rig.system.lambdas.hostFor(lambda);
  const { AWS_ENDPOINT_URL, ...env } = { ...local, ...settings };
  const network = new Lockstep(clock, AWS_ENDPOINT_URL);
  networks.push(network);
  const invoke = WIRE[lambda]({
    env,
    clock,
    write,
    http: new HttpClient(clock, network),
    openAhead: (url) => network.openAhead(url),
    aws: connectWith('eu-west-1', env, clock, network),
  });
  return { invoke, network };
}

async function coldAndWarm(lambda, eventFor, check, { settings = {}, unused = [] } = {}) {
  const { invoke, network } = newInstance(lambda, settings);
  const counts = [];
  for (const turn of [0, 1]) {
    const event = await eventFor(turn);
    counts.push(await network.count(async () => check(await invoke(event))));
  }
  expect([...network.unused]).toEqual(unused);
  return counts;
}

let customer: Awaited<ReturnType<typeof rig.customer>>;
beforeEach(async () => {
  customer = await (await rig.settledCustomer()).owns('lamp');
  await customer.owns('bell', DOORBELL);
});

describe('a directive', () => {
  const token = () => rig.system.login.signIn(customer.userId);
  const toLamp = (namespace, name, bearer = token()) =>
    toEndpoint(bearer, { endpointId: 'lamp', namespace, name });
  const switchLamp = (turn, bearer) =>
    toLamp('Alexa.PowerController', turn === 0 ? 'TurnOn' : 'TurnOff', bearer);
  const answers = (name) => (answer) => expect(nameOf(answer)).toBe(name);
  const link = (turn) => {
    const newcomer = rig.system.login.signIn(`newcomer-${turn}`);
    return acceptGrant(newcomer, rig.system.lwa.issueCode(rig.system.alexa.accounts.add('NA', newcomer)));
  };

  test.each([
    ['a command', 6, 4, switchLamp, 'Response'],
    ['ReportState', 4, 2, () => toLamp('Alexa', 'ReportState'), 'StateReport'],
    ['Discover', 4, 2, () => discover(token()), 'Discover.Response'],
    ['AcceptGrant', 15, 6, link, 'AcceptGrant.Response'],
  ])('%s: %i cold and %i warm', async (_title, cold, warm, eventFor, answerName) => {
    expect(await coldAndWarm('directive', eventFor, answers(answerName))).toEqual([cold, warm]);
  });

  test('a command with a JWT: 6 cold and 3 warm', async () => {
    const issuer = new Issuer();
    await issuer.service.listen();
    networks.push(issuer.service);
    const server = { kind: 'jwt', issuer: ISSUER, clientIds: [CLIENT_ID], jwksUrl: issuer.service.url };
    const settings = { IDENTITY: JSON.stringify({ servers: [server] }) };
    const eventFor = (turn) => switchLamp(turn, issuer.token(customer.userId));
    expect(await coldAndWarm('directive', eventFor, answers('Response'), { settings })).toEqual([6, 3]);
  });

  // Cold, its code loads while a read is out, so that count depends on the disk.
  test('Discover that pulls the home: 5 warm', async () => {
    rig.cloud.answer = () =>
      json(200, {
        devices: [
          { deviceId: 'lamp', ...LAMP },
          { deviceId: 'bell', ...DOORBELL },
        ],
      });
    const [eventFor, check] = [() => discover(token()), answers('Discover.Response')];
    const [, warm] = await coldAndWarm('directive', eventFor, check, {
      settings: { PULL_DISCOVERY: 'true' },
    });
    expect(warm).toBe(5);
  });

  test('a command through AWS IoT, to a device that answers at once: 8 cold and 6 warm', async () => {
    rig.system.aws.service.interceptor = async (request, proceed) => {
      const { action, resource, input } = awsCallOf(request);
      if (action === 'Publish') {
        const iotTopic = resource.replace(/commands$/, `outcomes/${input.id}`);
        await rig.system.lambdas.ingest({ iotTopic, iotPayload: btoa('{}'), iotTime: rig.clock.now() });
      }
      return proceed();
    };
    const cloud = { kind: 'iot', endpoint: 'example-ats.iot.eu-west-1.amazonaws.com', topicPrefix: 'alexa' };
    expect(
      await coldAndWarm('directive', switchLamp, answers('Response'), {
        settings: { DEVICE_CLOUD: JSON.stringify(cloud) },
      }),
    ).toEqual([8, 6]);
  });
});

describe('a skill event', () => {
  test.each([
    ['SkillAccountLinked', 16, 10, accountLinked, undefined],
    ['SkillDisabled', 10, 6, skillDisabled, 'after'],
  ])('%s: %i cold and %i warm', async (_title, cold, warm, eventOf, linkedEvent) => {
    const { alexa, login } = rig.system;
    const eventFor = async () => {
      const { account } = await alexa.link(login.signIn(rig.stranger().userId), 'NA', { linkedEvent });
      rig.clock.advance(60_000);
      return eventOf(LOCAL_SKILL_ID, account);
    };
    const check = (answer) => expect(answer).toMatchObject({ response: {} });
    expect(await coldAndWarm('directive', eventFor, check)).toEqual([cold, warm]);
  });
});

describe('the state API', () => {
  const request = (method, path, body = undefined) =>
    proxyEvent({
      method,
      path,
      query: new URLSearchParams(),
      headers: {},
      body: Buffer.from(JSON.stringify(body) ?? ''),
    });
  const check = ({ statusCode, body }) =>
    expect([statusCode < 300, body.includes('"problem"')]).toEqual([true, false]);
  const press = (id) => request('POST', customer.path('bell', '/events'), { id, name: 'DoorbellPress' });
  const batch = async (turn) => {
    const lamps = ['a', 'b', 'c'];
    if (turn === 0) await Promise.all(lamps.map((deviceId) => customer.put(deviceId)));
    const change = (deviceId) => ({ userId: customer.userId, deviceId, state: { brightness: 10 + turn } });
    return request('POST', '/v1/state', { changes: lamps.map(change) });
  };
  const outcome = async (turn) => {
    await customer.say('lamp', 'BrightnessController.SetBrightness', { brightness: 30 + turn });
    const path = customer.path('lamp', `/commands/${rig.cloud.commands.at(-1).id}`);
    return request('POST', path, { state: { brightness: 40 + turn } });
  };
  const erasure = async () => request('DELETE', userPath((await (await rig.customer()).owns('lamp')).userId));
  const appLink = { redirectUri: 'https://app.example.com/alexa' };
  const finishAppLink = async () => {
    const { userId } = rig.stranger();
    const path = `${userPath(userId)}/app-link`;
    const { state, code } = await consent((await rig.api('POST', path, appLink)).body.alexaAppUrl, 'NA');
    return request('POST', `${path}/finish`, { state, code, authCode: rig.system.login.signIn(userId) });
  };

  test.each([
    [
      'a posted change',
      5,
      3,
      (brightness) => request('POST', customer.path('lamp', '/state'), { state: { brightness } }),
    ],
    ['a new device', 7, 5, (turn) => request('PUT', customer.path(`lamp-${turn}`), LAMP)],
    ['a doorbell press', 5, 3, press],
    ['a batch for three devices', 7, 3, batch],
    ["a command's outcome", 7, 5, outcome],
    ['removing a device', 6, 4, (turn) => request('DELETE', customer.path(['lamp', 'bell'][turn]))],
    ['erasing a user', 9, 7, erasure],
  ])('%s: %i cold and %i warm', async (_title, cold, warm, eventFor) => {
    expect(await coldAndWarm('ingest', eventFor, check)).toEqual([cold, warm]);
  });

  test.each([
    ['reading a device', 3, 1, () => request('GET', customer.path('lamp'))],
    ['listing devices', 3, 1, () => request('GET', `${userPath(customer.userId)}/devices`)],
    ['reading a user', 3, 1, () => request('GET', userPath(customer.userId))],
    [
      'starting a link from the app',
      6,
      1,
      () => request('POST', `${userPath(customer.userId)}/app-link`, appLink),
    ],
    ['finishing a link from the app', 19, 12, finishAppLink],
  ])('%s, which queues nothing: %i cold and %i warm', async (_title, cold, warm, eventFor) => {
    const unused = ['https://sqs.eu-west-1.amazonaws.com'];
    expect(await coldAndWarm('ingest', eventFor, check, { unused })).toEqual([cold, warm]);
  });
});

describe('the reporter', () => {
  test.each([
    ['a report', 10, 3, 0],
    ['a report that needs a refresh', 21, 11, 3_600_000],
  ])('%s: %i cold and %i warm', async (_title, cold, warm, wait) => {
    const eventFor = async (turn) => {
      await rig.system.aws.queue.purge();
      rig.clock.advance(wait);
      await customer.post('lamp', { brightness: 20 + turn });
      return { Records: await rig.system.aws.queue.receive() };
    };
    const check = (answer) => expect(answer.batchItemFailures).toEqual([]);
    expect(await coldAndWarm('reporter', eventFor, check)).toEqual([cold, warm]);
    expect(customer.alexaSees('lamp').brightness).toBe(21);
  });

  test.each([
    [
      'a doorbell press',
      11,
      4,
      (id) => rig.api('POST', customer.path('bell', '/events'), { id, name: 'DoorbellPress' }),
    ],
    ['a new device', 10, 3, (turn) => customer.put(`lamp-${turn}`)],
    ['a removed device', 10, 3, (turn) => rig.api('DELETE', customer.path(['lamp', 'bell'][turn]))],
  ])('%s: %i cold and %i warm', async (_title, cold, warm, cause) => {
    const eventFor = async (turn) => {
      await rig.system.aws.queue.purge();
      await cause(turn);
      return { Records: await rig.system.aws.queue.receive() };
    };
    const check = (answer) => expect(answer.batchItemFailures).toEqual([]);
    expect(await coldAndWarm('reporter', eventFor, check)).toEqual([cold, warm]);
    expect(rig.accepted.get(customer.account)).toHaveLength(2);
  });
});
