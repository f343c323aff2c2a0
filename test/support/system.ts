import { afterAll, afterEach, beforeAll, expect } from '@jest/globals';
import { changeReport } from '../../protocol/alexa/messages.ts';
import { tokenIn } from '../../simulator/amazon/directives.ts';
import { deniedCalls } from './access.ts';
import { schemaFaults, testWithAmazon } from './amazon.ts';
import { Rig } from './rig.ts';

export { changedIn, errorOf, LAMP, nameOf, valuesOf } from './customer.ts';
export { never, Rig, until } from './rig.ts';

const SECRET_MEMBERS = ['code', 'access_token', 'refresh_token', 'client_secret', 'token'];
const POWER = {
  namespace: 'Alexa.PowerController',
  name: 'powerState',
  value: 'ON',
  timeOfSample: '2026-01-01T00:00:00.000Z',
  uncertaintyInMilliseconds: 0,
};

/**
 * One running system for the tests of a file or a `describe`. Give each test its own customer. `options` are
 * those of `Rig.start`, or an async function that gives them.
 *
 * After each test it checks that every message to Alexa fits Amazon's schema, that no log line holds a
 * token, code or secret, and that each Lambda's role allows its AWS calls.
 * Then it clears the records, the faults and the queue.
 */
export function useSystem(options = {}) {
  const rig = new Rig();
  beforeAll(async () => rig.start(typeof options === 'function' ? await options() : options));
  afterAll(() => rig.stop());
  afterEach(async () => {
    const faults = [...faultsIn(rig), ...deniedCalls(rig.awsCalls, rig.system.lambdas.settings)];
    await rig.reset();
    expect(faults).toEqual([]);
  });
  // Listed as skipped where the schema is absent, so that nobody takes these tests for having checked against it.
  testWithAmazon("messages to Alexa are checked against Amazon's schema", () => {
    expect(schemaFaults({ event: { header: { name: 'AcceptGrant.Response' } } })).toHaveLength(1);
    const report = (context) => changeReport('lamp', 'PERIODIC_POLL', [POWER], context);
    expect(schemaFaults(report([POWER]))).toEqual([]);
    expect(schemaFaults(report([POWER, { ...POWER }]))).toHaveLength(1);
  });
  return rig;
}

export function faultsIn({ system, exchanges, lines }) {
  const toAlexa = exchanges.flatMap(({ channel, request, response }) => {
    if (channel === 'gateway') return [request];
    return channel === 'directive' && response?.event ? [response] : [];
  });
  const secrets = new Set([...system.aws.secrets.values()].flatMap(partsOfSecret));
  for (const { channel, request, response } of exchanges) {
    if (channel === 'directive') secrets.add(tokenIn(request));
    if (channel === 'lwa')
      for (const name of SECRET_MEMBERS) secrets.add(request?.[name]).add(response?.[name]);
  }
  const log = lines.join('\n');
  const leaked = [...secrets].filter(
    (secret) => typeof secret === 'string' && secret.length >= 12 && log.includes(secret),
  );
  return [...toAlexa.flatMap(schemaFaults), ...leaked.map((secret) => `The log holds ${secret}`)];
}

function partsOfSecret(text) {
  if (!text.startsWith('{')) return [text.replace('whsec_', '')];
  return [...text.matchAll(/"(?!clientId")\w+":\s*"([^"]+)"/g)].map(([, value]) => value);
}
