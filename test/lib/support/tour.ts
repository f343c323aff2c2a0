import { expect } from '@jest/globals';
import { readSettings } from '../../../lambda/wiring/settings.ts';
import { APP_LINK_CLIENT } from '../../../simulator/amazon/app-linking.ts';
import { LWA_CLIENT } from '../../../simulator/amazon/lwa.ts';
import { userPath } from '../../../simulator/home/backend.ts';
import { SECRET_IDS } from '../../../simulator/local-settings.ts';
import { changedIn, LAMP, nameOf } from '../../support/customer.ts';
import { LOCK } from '../../support/devices.ts';
import { until } from '../../support/rig.ts';

const API_KEY = 'a-key-that-the-tour-sends';

/**
 * Deploys a template onto the local system: its tables, its secrets and its Lambdas' settings. Only the
 * addresses of the neighbours stay local.
 */
export async function deploy(rig, home, lambdas) {
  const { aws } = rig.system;
  for (const { TableName, KeySchema, AttributeDefinitions, BillingMode } of home.all('DynamoDB::Table')) {
    await aws.tables.call('CreateTable', { TableName, KeySchema, AttributeDefinitions, BillingMode });
  }
  const settings = configure(rig, lambdas);
  const secrets = [
    [settings.LWA_SECRET, JSON.stringify(LWA_CLIENT)],
    [settings.KEY_RING_SECRET, aws.secrets.get(SECRET_IDS.keyRing)],
    [settings.DEVICE_CLOUD.secretId, rig.cloud.secret],
    [settings.API_AUTH.secretId, API_KEY],
    [settings.APP_LINKING?.secretId, JSON.stringify(APP_LINK_CLIENT)],
    [
      settings.IDENTITY.servers[0].credentialsSecretId,
      '{"clientId": "backend", "clientSecret": "its-secret"}',
    ],
  ];
  for (const [id, value] of secrets) if (id) aws.secrets.set(id, value);
}

/** Starts the local Lambdas anew with the settings of a template's, and gives those settings. */
export function configure({ system: { lambdas: local }, cloud }, lambdas) {
  const settings = Object.fromEntries(
    lambdas
      .flatMap(({ name, Environment }) => Object.entries(readSettings(name, Environment.Variables)))
      .filter(([, value]) => value !== undefined),
  );
  const { QUEUE_URL, LWA_URL, GATEWAY_URLS, IDENTITY } = local.settings;
  const { credentialsSecretId } = settings.IDENTITY.servers[0];
  local.redeploy({
    ...settings,
    APP_LINKING: settings.APP_LINKING,
    ALEXA_REGION: lambdas.find(({ name }) => name === 'directive').Environment.Variables.ALEXA_REGION,
    QUEUE_URL,
    LWA_URL,
    GATEWAY_URLS,
    IDENTITY: { servers: [{ ...IDENTITY.servers[0], credentialsSecretId }] },
    DEVICE_CLOUD: { ...settings.DEVICE_CLOUD, url: cloud.service.url },
  });
  return settings;
}

/** A customer's whole life, in which each Lambda makes every kind of AWS call that it has. */
export async function tour(rig, region) {
  const api = async (method, path, body) =>
    (await rig.api(method, path, body, { 'x-api-key': API_KEY })).status;
  const customer = await rig.customer({ region });
  rig.system.aws.iot.onPublish = (publication) => answerAsDevice(rig, publication);
  const user = userPath(customer.userId);

  const lamp = { ...LAMP, shadow: false };
  expect(await api('PUT', customer.path('lamp'), lamp)).toBe(201);
  expect(await api('GET', `${user}/devices`)).toBe(200);
  // Only the start, which calls nobody: the settings have Amazon's own addresses.
  const [redirectUri] = rig.system.lambdas.settings.APP_LINKING?.redirectUris ?? [];
  expect(await api('POST', `${user}/app-link`, { redirectUri })).toBe(redirectUri ? 200 : 404);
  expect(nameOf(await customer.discover())).toBe('Discover.Response');
  expect(nameOf(await customer.say('lamp', 'PowerController.TurnOn'))).toBe('Response');
  if (rig.system.lambdas.settings.DEVICE_CLOUD.kind === 'shadow') await unlockInVain(rig, customer, api);
  await customer.afterResync();

  rig.system.gateway.service.interceptor = () => ({ status: 503 });
  expect(await api('POST', customer.path('lamp', '/state'), { state: { powerState: 'OFF' } })).toBe(202);
  await rig.drain();
  rig.mend();
  rig.clock.advance(3_600_000);
  expect((await customer.reports()).map(changedIn)).toEqual([{ powerState: 'OFF' }]);

  const { admin } = rig.system.lambdas;
  const { refresh_token: refreshToken } = rig.calls('lwa').at(-1).response;
  const entries = [{ userId: 'imported', region, refreshToken }];
  const { outcomes } = await admin({ action: 'import', entries, dryRun: false, alongside: false });
  expect(outcomes).toMatchObject([{ verdict: 'imported' }]);
  const plug = { userId: customer.userId, deviceId: 'acme-plug', body: LAMP };
  const { devices } = await admin({ action: 'import-devices', entries: [plug], dryRun: false });
  expect(devices).toMatchObject([{ verdict: 'imported' }]);
  expect(await admin({ action: 'census' })).toMatchObject({ withWorkingGrant: 2 });

  expect(await api('DELETE', user)).toBe(202);
  await rig.settle();
  expect(rig.logs('User erased')).toHaveLength(1);
}

/** The lock never answers, so the reporter takes `desired` back. */
async function unlockInVain(rig, customer, api) {
  const lock = { ...LOCK, state: { lockState: 'LOCKED' }, shadow: { name: 'bolt' } };
  expect(await api('PUT', customer.path('acme-lock'), lock)).toBe(201);
  const answer = customer.say('acme-lock', 'LockController.Unlock');
  await until(() => rig.awsCalls.some(({ input }) => /awaited/.test(JSON.stringify(input))));
  rig.clock.advance(1500);
  expect(nameOf(await answer)).toBe('DeferredResponse');
  await rig.settle({ step: 10_000 });
}

/** What a device's outcome and the topic rule make of a command on AWS IoT Core. */
async function answerAsDevice({ system }, { topic, payload }) {
  if (!topic.endsWith('/commands')) return;
  const iotTopic = topic.replace(/commands$/, `outcomes/${JSON.parse(payload).id}`);
  await system.lambdas.ingest({ iotTopic, iotPayload: btoa('{}') });
}
