import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { Validator } from '@seriousme/openapi-schema-validator';
import Ajv from 'ajv/dist/2020.js';
import { StateClient } from '../../client/index.ts';
import { openApiDocument } from '../../scripts/openapi-document.ts';
import { CATALOGUE } from '../../simulator/home/catalogue.ts';
import { consent } from '../support/consent.ts';
import { DOORBELL } from '../support/devices.ts';
import { failAws } from '../support/faults.ts';
import { LAMP, until } from '../support/system.ts';
import { serveWebhook } from './webhook.suite.ts';

const FILE = JSON.parse(readFileSync('openapi.json', 'utf8'));
// Optimizing the validators would take longer than running them.
const AJV_OPTIONS = { strict: false, validateSchema: false, inlineRefs: false, code: { optimize: false } };
const COMMAND = { type: 'command', id: 'c', userId: 'u', deviceId: 'd', deadline: '2026-01-31T08:00:06Z' };
const resolved = (node) =>
  node?.$ref
    ?.split('/')
    .slice(1)
    .reduce((parent, key) => parent[key], FILE) ?? node;
const OPERATIONS = Object.entries({ ...FILE.paths, ...FILE.webhooks }).flatMap(
  ([path, { parameters: _ids, ...methods }]) =>
    Object.entries(methods).map(([method, operation]) => ({ ...operation, path, method })),
);

// The file leaves answers open to later members. Here they are closed, so that one which it lacks shows.
const closed = JSON.parse(JSON.stringify(FILE), (_key, node) =>
  node?.type === 'object' && node.properties ? { additionalProperties: false, ...node } : node,
);
const ajv = new Ajv(AJV_OPTIONS).addSchema(closed, 'file');

function faultsInBody(described, { headers, body }) {
  if (!body?.length && described?.description?.endsWith('The body is optional.')) return [];
  if (!body?.length)
    return described?.required || (described?.description && described.content) ? ['no body'] : [];
  const schema = described?.content?.[headers['content-type']]?.schema;
  if (!schema) return [`no ${headers['content-type']} is described`];
  const validate = schema.$ref ? ajv.getSchema(`file${schema.$ref}`) : ajv.compile(schema);
  return validate(JSON.parse(body.toString())) ? [] : [ajv.errorsText(validate.errors)];
}

function operationOf({ method, path, body }) {
  const name = path.startsWith('/v1/') ? path : JSON.parse(body).type.replace(/.*linked/, 'notice');
  return OPERATIONS.find(
    (each) =>
      each.method === method.toLowerCase() &&
      new RegExp(`^${each.path.replace(/\{\w+\}/g, '[^/]+')}$`).test(name),
  );
}

/** Says how an exchange differs from the file, and which of the file's answers it shows. */
function judge({ request, reply }) {
  const { operationId, parameters = [], requestBody, responses } = operationOf(request);
  const key = [reply.status, `${String(reply.status)[0]}XX`, 'default'].find((each) => responses[each]);
  const missing = parameters.map(resolved).filter(({ required, name }) => required && !request.headers[name]);
  const faults = [
    ...missing.map(({ name }) => `no ${name}`),
    ...(key ? faultsInBody(resolved(responses[key]), reply) : ['no such status']),
    ...faultsInBody(requestBody, request),
  ];
  const shown = `${operationId} ${key}`;
  return { shown, faults: faults.map((fault) => `${shown}: ${fault}`) };
}

export function openApiSuite(rig) {
  function watch(service, exchanges) {
    const { interceptor } = service;
    service.interceptor = async (request, proceed) => {
      const reply = await (interceptor ?? proceed)(request);
      exchanges.push({ request, reply });
      return reply;
    };
  }

  test('is current: if not, run `npm run openapi`', () => {
    expect(FILE).toEqual(JSON.parse(JSON.stringify(openApiDocument())));
  });

  test('passes a stock validator', async () => {
    const validator = new Validator();
    expect(await validator.validate('openapi.json')).toEqual({ valid: true });
    expect(validator.version).toBe('3.1');
  });

  test("takes every device of the virtual home, and refuses what the server's definitions refuse", () => {
    const fits = (name, value) => ajv.validate(`file#/components/schemas/${name}`, value);
    expect(CATALOGUE.filter(({ body }) => !fits('Device', body))).toEqual([]);
    expect(fits('Device', { ...LAMP, displayCategories: [7] })).toBe(false);
    expect(fits('Device', { ...LAMP, displayCategories: ['HUMIDITY_SENSOR'] })).toBe(true);
    for (const post of [{}, { state: [] }, { state: {}, tiem: 1 }])
      expect(fits('StatePost', post)).toBe(false);
  });

  test("describes the virtual home's capabilities and state, and no mistake", () => {
    const open = new Ajv(AJV_OPTIONS).addSchema(FILE, 'file');
    const misfits = (name, values) =>
      values.filter((value) => !open.validate(`file#/components/schemas/${name}`, value));
    const bodies = CATALOGUE.map(({ body }) => body);
    const asked = (name, payload, desired) => ({
      ...COMMAND,
      interface: 'Alexa.BrightnessController',
      name,
      payload,
      desired,
    });
    const { instance: _name, ...nameless } = bodies
      .flatMap(({ capabilities }) => capabilities)
      .find(({ instance }) => instance);
    for (const [name, good, bad] of [
      [
        'KnownCapability',
        bodies.flatMap(({ capabilities }) => capabilities),
        ['PowerControler', 'RangeController', nameless],
      ],
      [
        'KnownState',
        bodies.map(({ state }) => state),
        [{ brightness: 'high' }, { brightness: 101 }, { lockState: 'STUCK' }, { color: {} }],
      ],
      [
        'KnownCommand',
        [asked('SetBrightness', { brightness: 5 }, { brightness: 5 })],
        [
          asked('TurnOn', {}),
          asked('SetBrightness', {}),
          asked('SetBrightness', { brightness: 5 }, { powerState: 1 }),
        ],
      ],
    ])
      expect(misfits(name, [...good, ...bad])).toEqual(bad);
  });

  test('fits real requests and answers of every route and webhook', async () => {
    const exchanges = [];
    const commands = [];
    const answers = [
      undefined,
      { state: { brightness: 3 } },
      { error: { type: 'ENDPOINT_BUSY', message: 'Later' } },
      'accepted',
    ];
    serveWebhook(rig, {
      onCommand: (command) => answers[commands.push(command) - 1],
      onDiscover: () => [{ deviceId: 'lamp', ...LAMP }],
    });
    for (const service of [rig.system.api, rig.cloud.service]) watch(service, exchanges);
    const client = new StateClient({ url: rig.system.api.url, maxAttempts: 1 });
    const refused = (call, status) => expect(call).rejects.toMatchObject({ status });
    const user = await rig.customer();
    const { userId } = user;

    await user.discover();
    await client.putDevice(userId, 'lamp', await client.getDevice(userId, 'lamp'));
    await client.putDevice(userId, 'bell', DOORBELL);
    await client.patchDevice(userId, 'bell', {
      friendlyName: 'Gate',
      cookie: { old: null },
      exclusive: true,
    });
    await client.listDevices(userId);
    await client.postEvent(userId, 'bell', { name: 'DoorbellPress' });
    await client.postState(userId, 'lamp', { state: { brightness: 1 }, cause: 'APP_INTERACTION' });
    await refused(client.postState(userId, 'lamp', { state: { brightness: -1 } }), 400);
    await refused(client.getDevice(userId, 'none'), 404);
    const changes = ['lamp', 'none'].map((deviceId) => ({ userId, deviceId, state: { brightness: 2 } }));
    await client.postStates(changes);
    for (const _answer of answers.slice(1)) await user.say('lamp', 'PowerController.TurnOn');
    const accepted = user.say('lamp', 'BrightnessController.SetBrightness', { brightness: 9 });
    await client.postOutcome(await until(() => commands[3]), { state: { brightness: 8 } });
    await accepted;
    await client.getUser(userId);
    await client.resyncUser(userId);
    await client.exportUser(userId);
    const link = await client.startAppLink(userId, { redirectUri: 'https://app.example.com/alexa' });
    const codes = { ...(await consent(link.alexaAppUrl, 'NA')), authCode: `sim:${userId}` };
    await client.finishAppLink(userId, codes);
    await refused(client.finishAppLink('another', codes), 400);
    await rig.drain();
    failAws(rig, { service: 'dynamodb' });
    await refused(client.postStates(changes), 503);
    await refused(client.getUser(userId), 503);
    rig.system.aws.service.interceptor = undefined;
    await client.deleteDevice(userId, 'bell');
    await client.putMember('owner', 'member', {});
    await client.putMember('owner', 'member', { deviceIds: ['lamp'] });
    await client.listMembers('owner');
    await client.deleteMember('owner', 'member');
    await client.deleteUser(userId);

    const verdicts = exchanges.map(judge);
    expect(verdicts.flatMap(({ faults }) => faults)).toEqual([]);
    const successes = OPERATIONS.flatMap(({ operationId, responses }) =>
      Object.keys(responses).flatMap((key) => (key.startsWith('2') ? `${operationId} ${key}` : [])),
    );
    expect(successes.filter((each) => !verdicts.some(({ shown }) => shown === each))).toEqual([]);
  });
}
