import { expect, test } from '@jest/globals';
import { wireDirective } from '../../../lambda/wiring/directive.ts';
import { toEndpoint } from '../../../simulator/amazon/directives.ts';
import { awsError } from '../../../simulator/aws/local-aws.ts';
import { TABLES } from '../../../simulator/aws/tables.ts';
import { userPath } from '../../../simulator/home/backend.ts';
import { json } from '../../../simulator/http/messages.ts';
import { failAws, holdAnswer } from '../../support/faults.ts';
import { changedIn, errorOf, LAMP, nameOf, never, until, useSystem, valuesOf } from '../../support/system.ts';
import { pullAfterShare } from './pull-after-share.suite.ts';

const rig = useSystem({ settings: { PULL_DISCOVERY: true } });

const TURN_ON = 'PowerController.TurnOn';
const lamps = (...ids) => json(200, { devices: ids.map((deviceId) => ({ deviceId, ...LAMP })) });
const pulls = () => rig.cloud.received.filter(({ type }) => type === 'discover');

function backendLists(reply) {
  rig.cloud.answer = ({ type }) => (type === 'discover' ? reply : undefined);
}

/** As on Lambda, where each directive under way has an instance of its own. */
function onAnotherInstance({ account }, endpointId) {
  const order = { endpointId, namespace: 'Alexa.PowerController', name: 'TurnOn' };
  return wireDirective(rig.system.lambdas.hostFor('directive'))(toEndpoint(account.makerToken, order));
}

test('a directive for a device that was never stored pulls the home, once, and is carried out', async () => {
  const customer = await rig.customer();
  backendLists(lamps('a', 'b'));
  expect(valuesOf((await customer.reportState('b')).context.properties)).toMatchObject(LAMP.state);
  expect(nameOf(await customer.say('a', TURN_ON))).toBe('Response');
  expect([pulls().length, rig.cloud.commands.length]).toEqual([1, 1]);
});

test('what a pull has stored reaches Alexa, even if the directive can queue nothing after the write', async () => {
  const customer = await (await rig.settledCustomer()).owns('a');
  backendLists(json(200, { devices: [{ deviceId: 'a', ...LAMP, state: { powerState: 'ON' } }] }));
  rig.clock.advance(1000);
  const isForLamp = ({ body }) => /"deviceId\\*":\\*"a\\*"/.test(body) && body.includes('grantId');
  rig.system.aws.service.interceptor = (request, proceed) =>
    isForLamp(request) ? awsError(400, 'SimulatedOutage') : proceed();
  await customer.discover();
  rig.mend();
  await rig.settle();
  expect((await customer.reports()).map(changedIn)).toEqual([{ powerState: 'ON' }]);
});

test('directives that come together share one pull', async () => {
  const customer = await rig.customer();
  backendLists(lamps('a', 'b'));
  const pull = holdAnswer(rig.cloud.service);
  const answers = Promise.all(['a', 'b', 'gone'].map((id) => onAnotherInstance(customer, id)));
  await pull.arrived;
  pull.release();
  expect((await answers).map((answer) => errorOf(answer) ?? nameOf(answer))).toEqual([
    'Response',
    'Response',
    'NO_SUCH_ENDPOINT',
  ]);
  expect(pulls()).toHaveLength(1);
});

test('a device that the backend lacks is denied, and asked for once a minute by all instances', async () => {
  const [customer, neighbour] = [await rig.customer(), await rig.customer()];
  backendLists(lamps());
  for (const wait of [0, 20_000, 20_000, 21_000]) {
    rig.clock.advance(wait);
    expect(errorOf(await onAnotherInstance(customer, `gone-${wait}`))).toBe('NO_SUCH_ENDPOINT');
  }
  await neighbour.reportState('a');
  expect(pulls().map(({ userId }) => userId)).toEqual([customer.userId, customer.userId, neighbour.userId]);
});

test('a device that was deleted is denied with no pull', async () => {
  const customer = await (await rig.customer()).owns('a');
  await rig.api('DELETE', customer.path('a'));
  backendLists(lamps('a'));
  expect([errorOf(await customer.say('a', TURN_ON)), pulls()]).toEqual(['NO_SUCH_ENDPOINT', []]);
});

test.each([
  ['an outage', { status: 503 }],
  ['an answer with no list', json(200, {})],
  ['a device that is refused', json(200, { devices: [{ deviceId: 'a' }] })],
  ['an entry with no id', json(200, { devices: [LAMP] })],
])('after %s the device is unreachable, and is pulled again 10 s later', async (_what, reply) => {
  const customer = await rig.customer();
  backendLists(reply);
  expect(errorOf(await customer.say('a', TURN_ON))).toBe('ENDPOINT_UNREACHABLE');
  backendLists(lamps('a'));
  expect(errorOf(await customer.reportState('a'))).toBe('ENDPOINT_UNREACHABLE');
  expect([pulls().length, rig.metric('DiscoveryProblems')]).toEqual([1, 1]);
  rig.clock.advance(10_000);
  expect(nameOf(await customer.say('a', TURN_ON))).toBe('Response');
});

test('a backend that hangs is given up in time, also by a directive that waits for it', async () => {
  const customer = await rig.customer();
  backendLists(never());
  const first = onAnotherInstance(customer, 'a');
  await until(() => pulls().length > 0);
  const second = onAnotherInstance(customer, 'b');
  rig.clock.advance(3500);
  expect((await Promise.all([first, second])).map(errorOf)).toEqual(Array(2).fill('ENDPOINT_UNREACHABLE'));
});

test.each([0, 1, 2, 3, 4, 5])(
  'a table that fails after %i calls never makes it NO_SUCH_ENDPOINT',
  async (calls) => {
    const customer = await rig.customer();
    backendLists(lamps('a'));
    failAws(rig, { resource: TABLES.devices });
    const { service } = rig.system.aws;
    const failing = service.interceptor;
    let left = calls;
    service.interceptor = (request, proceed) =>
      request.body.includes(`"${TABLES.devices}"`) && left-- > 0 ? proceed() : failing(request, proceed);
    expect(['INTERNAL_ERROR', 'ENDPOINT_UNREACHABLE']).toContain(errorOf(await customer.say('a', TURN_ON)));
  },
);

test('the note of the last pull is erased with its user', async () => {
  const customer = await rig.customer({ userId: 'to-be-erased' });
  backendLists(lamps());
  await customer.reportState('a');
  const isStored = async () =>
    JSON.stringify(await rig.system.aws.tables.scan(TABLES.devices)).includes('to-be-erased');
  expect(await isStored()).toBe(true);
  await rig.api('DELETE', userPath(customer.userId));
  await rig.settle();
  rig.clock.advance(600_000);
  await rig.settle();
  expect(await isStored()).toBe(false);
});

pullAfterShare(rig);
