import { afterEach, beforeAll, expect, test } from '@jest/globals';
import { discover, toEndpoint } from '../../simulator/amazon/directives.ts';
import { accountLinked } from '../../simulator/amazon/skill-events.ts';
import { json } from '../../simulator/http/messages.ts';
import { bundleOf } from '../support/bundles.ts';
import { LOCK } from '../support/devices.ts';
import { holdAnswer } from '../support/faults.ts';
import { startLambda } from '../support/lambda-process.ts';
import { changedIn, LAMP, nameOf, until, useSystem, valuesOf } from '../support/system.ts';

// These processes keep real time, so nothing here moves the clock while one of them runs.

const rig = useSystem({ engines: true });
const running = [];

beforeAll(() => Promise.all(['directive', 'reporter'].map(bundleOf)));
afterEach(() => {
  for (const lambda of running.splice(0)) lambda.kill();
});

async function start(name, settings = {}) {
  const lambda = await startLambda(await bundleOf(name), {
    ...rig.system.lambdas.hostFor(name).env,
    ...settings,
  });
  running.push(lambda);
  return lambda;
}

/** A customer whose access token has run out, and a waiting message for each of their devices. */
async function backlogOf(devices) {
  const stranger = rig.stranger();
  const ids = Array.from({ length: devices }, (_, index) => `lamp-${index}`);
  for (const id of ids) await stranger.put(id);
  rig.system.lwa.service.interceptor = async (_request, proceed) =>
    json(200, { ...JSON.parse((await proceed()).body), expires_in: 0 });
  const customer = await rig.customer({ userId: stranger.userId });
  rig.mend();
  await rig.drain();
  for (const id of ids) await customer.post(id, { powerState: 'ON' });
  return { customer, records: await rig.system.aws.queue.receive() };
}

test('four reporters in four processes cause one refresh', async () => {
  const { customer, records } = await backlogOf(4);
  const reporters = await Promise.all(records.map(() => start('reporter')));
  let refreshes = 0;
  const readsOfGrant = () =>
    rig.awsCalls.filter(({ caller, resource }) => caller === 'reporter' && resource === 'grants').length;
  rig.system.lwa.service.interceptor = async (_request, proceed) => {
    refreshes++;
    // LWA is slow until all four are seen to be waiting for the token.
    await until(() => readsOfGrant() >= 20);
    return proceed();
  };
  const answers = await Promise.all(
    reporters.map(({ invoke }, index) => invoke({ Records: [records[index]] })),
  );
  expect(answers).toEqual(Array(4).fill({ batchItemFailures: [] }));
  expect([refreshes, rig.accepted.get(customer.account).length]).toEqual([1, 4]);
  rig.lines.push(...reporters.flatMap(({ lines }) => lines()));
});

test('a reporter that is killed in the middle of a refresh delays another within one invocation only', async () => {
  const { customer, records } = await backlogOf(2);
  const doomed = await start('reporter');
  const { arrived } = holdAnswer(rig.system.lwa.service);
  void doomed.invoke({ Records: [records[0]] });
  await arrived;
  doomed.kill();

  const lease = JSON.parse(
    (await rig.system.aws.tables.scan('grants')).find(({ pk }) => pk.S.endsWith(customer.userId)).doc.S,
  ).grants[0].lease;
  expect(lease.until - rig.clock.now()).toBeLessThanOrEqual(6000);
  rig.clock.skipsEverySleep = true;
  expect(await rig.system.lambdas.reporter({ Records: [records[1]] })).toEqual({ batchItemFailures: [] });
  expect(rig.clock.now()).toBeGreaterThanOrEqual(lease.until);
  expect(rig.accepted.get(customer.account).map(changedIn)).toEqual([{ powerState: 'ON' }]);
});

test('a late outcome reaches a directive that waits in another process, and a slow lock defers there', async () => {
  const customer = await (await rig.customer()).owns('lamp');
  await customer.owns('lock', LOCK);
  const { invoke, lines } = await start('directive');
  const send = (endpointId, namespace, name) =>
    invoke(toEndpoint(customer.account.makerToken, { endpointId, namespace, name }));
  const conclude = ({ deviceId, id }) => rig.api('POST', customer.path(deviceId, `/commands/${id}`), {});
  rig.cloud.answer = () => ({ status: 202 });

  const answer = send('lamp', 'Alexa.PowerController', 'TurnOn');
  await until(() =>
    rig.awsCalls.some(
      ({ action, input }) => action === 'UpdateItem' && input.Key.sk.S.startsWith('receipt#'),
    ),
  );
  await conclude(rig.cloud.commands[0]);
  expect(valuesOf((await answer).context.properties)).toMatchObject({ powerState: 'ON' });

  expect(nameOf(await send('lock', 'Alexa.LockController', 'Lock'))).toBe('DeferredResponse');
  await conclude(rig.cloud.commands[1]);
  expect((await customer.reports()).map(nameOf).sort()).toEqual(['ChangeReport', 'ChangeReport', 'Response']);
  expect(lines().join()).not.toContain(customer.account.makerToken);
});

test('the code that a bundle loads on demand works with the rest of it', async () => {
  const customer = await rig.customer();
  const devices = [
    { deviceId: 'good', ...LAMP },
    { deviceId: 'bad', ...LAMP, capabilities: ['Levitator'] },
  ];
  rig.cloud.answer = ({ type }) => (type === 'discover' ? json(200, { devices }) : undefined);
  const { invoke, lines } = await start('directive', { PULL_DISCOVERY: 'true' });

  const { event } = await invoke(discover(customer.account.makerToken));
  expect(event.payload.endpoints.map(({ endpointId }) => endpointId)).toEqual(['good']);
  // The error's class is one that both files use.
  await until(() => lines().some((line) => line.includes('Device left out')));

  await invoke(accountLinked(rig.system.alexa.skillId, customer.account));
  const { doc } = (await rig.system.aws.tables.scan('grants')).find(({ pk }) =>
    pk.S.endsWith(customer.userId),
  );
  const { ties: bindings, grants } = JSON.parse(doc.S);
  expect(bindings).toMatchObject([{ grantId: grants[0].id }]);
});
