import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterEach, expect, jest, test } from '@jest/globals';
import express from 'express';
import { Webhook } from 'standardwebhooks';
import { lambdaWebhook, nodeWebhook, StateClient } from '../../client/index.ts';
import { proxyEvent, replyOf } from '../../simulator/aws/api-gateway.ts';
import { errorOf, LAMP, nameOf, until, valuesOf } from '../support/system.ts';

const OTHER_SECRET = `whsec_${Buffer.from('another secret').toString('base64')}`;
const NOTICE = { type: 'linked', id: '1', userId: 'ada' };

/** Puts the helper where the system's webhook is. */
export function serveWebhook(rig, options, toEvent = proxyEvent) {
  const handler = lambdaWebhook({ secret: rig.cloud.secret, ...options });
  rig.cloud.service.interceptor = async (request) => replyOf(await handler(toEvent(request)));
}

export function webhookSuite(rig) {
  const servers = [];
  const pointAt = (url) =>
    rig.system.lambdas.redeploy({ DEVICE_CLOUD: { kind: 'webhook', url, secretId: 'webhook' } });
  const optionsWith = (options) => ({
    secret: rig.cloud.secret,
    onCommand: jest.fn(),
    onError: jest.fn(),
    ...options,
  });
  const owner = async () => (await rig.customer()).owns('küche');
  const turnOn = (user) => user.say('küche', 'PowerController.TurnOn');

  async function listen(listener) {
    const server = createServer(listener).listen(0, '127.0.0.1');
    servers.push(server);
    await once(server, 'listening');
    const url = `http://127.0.0.1:${server.address().port}/`;
    pointAt(url);
    return url;
  }

  function signed(message, { secret = rig.cloud.secret, age = 0 } = {}) {
    const body = JSON.stringify(message);
    const time = new Date(Date.now() - age);
    const signature = new Webhook(secret).sign('1', time, body);
    const timestamp = String(Math.floor(time.getTime() / 1000));
    return {
      body,
      headers: { 'Webhook-Id': '1', 'Webhook-Timestamp': timestamp, 'Webhook-Signature': signature },
    };
  }

  afterEach(() => {
    if (servers.length > 0) pointAt(rig.cloud.service.url);
    for (const server of servers.splice(0)) server.close().closeAllConnections();
  });

  const behind = (parser) => (options) => listen(express().use(parser).post('/', nodeWebhook(options)));
  const v2 = ({ headers, body }) => ({
    version: '2.0',
    headers,
    body: body.toString(),
    isBase64Encoded: false,
  });
  test.each([
    ["Node's http", (options) => listen(nodeWebhook(options))],
    ['Express', behind(express.urlencoded())],
    ['Express after express.json()', behind(express.json())],
    ['Express after express.raw()', behind(express.raw({ type: '*/*' }))],
    ['Express after express.text()', behind(express.text({ type: '*/*' }))],
    ['Lambda behind a REST API', (options) => serveWebhook(rig, options)],
    ['Lambda behind an HTTP API or a function URL', (options) => serveWebhook(rig, options, v2)],
  ])('takes a command in %s', async (_name, serve) => {
    const user = await owner();
    const options = optionsWith({ onCommand: jest.fn(() => ({ state: { brightness: 12 } })) });
    await serve(options);
    expect(valuesOf((await turnOn(user)).context.properties)).toMatchObject({
      powerState: 'ON',
      brightness: 12,
    });
    expect(options.onCommand.mock.calls).toMatchObject([
      [{ userId: user.userId, deviceId: 'küche', desired: { powerState: 'ON' } }],
    ]);
  });

  test('says so when a body parser has changed what was signed', async () => {
    const user = await owner();
    const options = optionsWith();
    await behind(express.json({ reviver: (key, value) => (key === 'deadline' ? undefined : value) }))(
      options,
    );
    expect(errorOf(await turnOn(user))).toBe('INTERNAL_ERROR');
    expect(options.onCommand).not.toHaveBeenCalled();
    expect(options.onError.mock.calls[0][0].message).toContain('mount the webhook before the parser');
  });

  test.each([
    ['nothing', () => undefined, undefined, 0],
    ['an error', () => ({ error: { type: 'ENDPOINT_BUSY' } }), 'ENDPOINT_BUSY', 0],
    ['a rejection', () => Promise.reject(new Error('down')), 'INTERNAL_ERROR', 1],
    ['false', () => false, 'INTERNAL_ERROR', 1],
    ['an Error', () => new Error('down'), 'INTERNAL_ERROR', 1],
    ['state without its wrapper', () => ({ powerState: 'OFF' }), 'INTERNAL_ERROR', 1],
  ])('answers for a handler that gives %s', async (_name, onCommand, type, errors) => {
    const user = await owner();
    const options = optionsWith({ onCommand });
    serveWebhook(rig, options);
    expect(errorOf(await turnOn(user))).toBe(type);
    expect(await user.stored('küche')).toMatchObject({ powerState: type ? 'OFF' : 'ON' });
    expect(options.onError).toHaveBeenCalledTimes(errors);
  });

  test('lets the client end an accepted command', async () => {
    const user = await owner();
    const onCommand = jest.fn(() => 'accepted');
    serveWebhook(rig, { onCommand });
    const answer = turnOn(user);
    const [command] = await until(() => onCommand.mock.calls[0]);
    await new StateClient({ url: rig.system.api.url }).postOutcome(command, { state: { brightness: 5 } });
    expect(valuesOf((await answer).context.properties)).toMatchObject({ powerState: 'ON', brightness: 5 });
  });

  test('lets a post of state end a command', async () => {
    const user = await owner();
    const onCommand = async ({ deviceId, desired }) => {
      await user.post(deviceId, desired);
      return { completeOn: 'state' };
    };
    serveWebhook(rig, { onCommand });
    expect(valuesOf((await turnOn(user)).context.properties)).toMatchObject({ powerState: 'ON' });
  });

  test('gets a notice again if its handler throws', async () => {
    const onNotice = jest.fn().mockRejectedValueOnce(new Error('down'));
    serveWebhook(rig, optionsWith({ onNotice }));
    const { userId } = await rig.customer();
    await rig.settle();
    const [[first], ...later] = onNotice.mock.calls;
    expect([first, later]).toMatchObject([{ type: 'linked', userId }, [[first]]]);
  });

  test('serves pull discovery, and with no list removes nothing', async () => {
    const user = await owner();
    serveWebhook(rig, optionsWith({ onDiscover: (userId) => [{ deviceId: `of-${userId}`, ...LAMP }] }));
    for (const onDiscover of [undefined, () => undefined, undefined]) {
      const answer = await user.discover();
      expect(nameOf(answer)).toBe('Discover.Response');
      expect(answer.event.payload.endpoints).toMatchObject([{ endpointId: `of-${user.userId}` }]);
      serveWebhook(rig, optionsWith({ onDiscover }));
    }
  });

  test('runs no handler without a good, recent signature', async () => {
    const options = optionsWith({ onNotice: jest.fn() });
    const requests = [
      {},
      { headers: null, body: JSON.stringify(NOTICE) },
      signed(NOTICE, { secret: OTHER_SECRET }),
      signed(NOTICE, { age: 310_000 }),
      { ...signed(NOTICE), body: JSON.stringify({ ...NOTICE, userId: 'bob' }) },
    ];
    for (const request of requests) expect((await lambdaWebhook(options)(request)).statusCode).toBe(401);
    expect(options.onNotice).not.toHaveBeenCalled();
  });

  test('ignores unknown types and members, and refuses a broken message', async () => {
    const options = optionsWith();
    const messages = [
      { type: 'weather' },
      { type: 'constructor' },
      { ...NOTICE, mood: 1 },
      { type: 'command' },
      [],
    ];
    const replies = await Promise.all(messages.map((message) => lambdaWebhook(options)(signed(message))));
    expect(replies.map(({ statusCode }) => statusCode)).toEqual([204, 204, 204, 400, 400]);
    expect(options.onCommand).not.toHaveBeenCalled();
  });

  test('takes a secret in each form, and refuses a missing one at construction', async () => {
    const bare = OTHER_SECRET.replace(/^whsec_|=+$/g, '');
    for (const secret of [`${bare}\n`, [rig.cloud.secret, OTHER_SECRET], async () => OTHER_SECRET]) {
      const handler = lambdaWebhook(optionsWith({ secret }));
      expect((await handler(signed(NOTICE, { secret: OTHER_SECRET }))).statusCode).toBe(204);
    }
    for (const secret of [undefined, '', 'whsec_', 'not base64!', []])
      expect(() => nodeWebhook(optionsWith({ secret }))).toThrow('secret must be');
  });

  test('refuses another method, and a body that is too large', async () => {
    const url = await listen(nodeWebhook(optionsWith()));
    expect((await fetch(url)).status).toBe(405);
    expect((await fetch(url, { method: 'POST', body: 'x'.repeat(1024 * 1024 + 1) })).status).toBe(413);
  });
}
