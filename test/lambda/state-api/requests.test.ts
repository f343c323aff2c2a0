import { describe, expect, test } from '@jest/globals';
import { proxyEvent } from '../../../simulator/aws/api-gateway.ts';
import { LAMP, useSystem } from '../../support/system.ts';

const rig = useSystem({ engines: true });

describe('a bad request', () => {
  const LAMP_PATH = '/v1/users/bad/devices/lamp';
  const STATE = `${LAMP_PATH}/state`;
  test.each([
    [
      'a value out of range',
      'POST',
      STATE,
      { state: { powerState: 'ON', brightness: 392 } },
      400,
      /state\.brightness.*100/,
    ],
    [
      'a property that the device lacks',
      'POST',
      STATE,
      { state: { volume: 3 } },
      400,
      /state\.volume.*powerState/,
    ],
    [
      '__proto__ as a key',
      'POST',
      STATE,
      '{"state":{"__proto__":{"powerState":"ON"}}}',
      400,
      /state\.__proto__/,
    ],
    ['a time with no zone', 'POST', STATE, { state: {}, time: '2026-01-01T10:00:00' }, 400, /time.*zone/],
    ['an unknown cause', 'POST', STATE, { state: {}, cause: 'MAGIC' }, 400, /cause.*PHYSICAL_INTERACTION/],
    ['a misspelt member', 'POST', STATE, { state: {}, timestamp: 1 }, 400, /timestamp/],
    ['no state', 'POST', STATE, {}, 400, /state: is required/],
    ['no body', 'POST', STATE, undefined, 400, /body.*required/],
    ['broken JSON', 'POST', STATE, '{"state":', 400, /not valid JSON \(line 1, column 10\)/],
    [
      'bytes that are no UTF-8',
      'PUT',
      LAMP_PATH,
      Buffer.from('{"friendlyName":"K\xfcche"}', 'latin1'),
      400,
      /utf-8/,
    ],
    ['too large a body', 'POST', STATE, `"${'x'.repeat(1 << 20)}"`, 413, /1048576 bytes/],
    ['too deep a body', 'POST', STATE, `${'['.repeat(100_000)}${']'.repeat(100_000)}`, 400, /32 levels/],
    ['too large a batch', 'POST', '/v1/state', { changes: Array(101).fill({}) }, 400, /changes.*100/],
    ['too long an id', 'PUT', `/v1/users/${'u'.repeat(257)}/devices/lamp`, LAMP, 400, /userId.*256/],
    ['an empty id', 'PUT', '/v1/users//devices/lamp', LAMP, 400, /userId/],
    ['a broken escape', 'GET', '/v1/users/%E0%A4%A', undefined, 400, /userId.*percent-encoded/],
    ['an unknown path', 'GET', `${LAMP_PATH}/colour`, undefined, 404, /no such path/],
    ['a wrong method', 'GET', STATE, undefined, 405, /POST/],
  ])(
    'with %s gets a problem document, and changes nothing',
    async (_title, method, path, body, status, detail) => {
      await rig.stranger('bad').put('lamp');
      rig.awsCalls.length = 0;
      expect(await rig.api(method, path, body)).toMatchObject({
        status,
        headers: { 'content-type': 'application/problem+json' },
        body: { status, title: expect.any(String), detail: expect.stringMatching(detail) },
      });
      expect(rig.awsCalls.filter(({ action }) => action !== 'GetItem')).toEqual([]);
    },
  );
});

describe('a body', () => {
  const text = JSON.stringify({ ...LAMP, friendlyName: 'Küche' });
  test.each([
    ['with a byte-order mark', Buffer.from(`\uFEFF${text}`), 'application/json'],
    ['with a charset', Buffer.from(text), 'application/json; charset=UTF-8'],
    ['in Latin-1', Buffer.from(text, 'latin1'), 'application/json;charset="ISO-8859-1"'],
    ['in UTF-16, as PowerShell saves it', Buffer.from(`\uFEFF${text}\r\n`, 'utf16le'), 'application/json'],
    ['that curl calls a form', text, 'application/x-www-form-urlencoded'],
  ])('%s works', async (_title, body, type) => {
    const answer = await rig.api('PUT', rig.stranger().path('lamp'), body, { 'content-type': type });
    expect([answer.status, answer.body.friendlyName]).toEqual([201, 'Küche']);
  });

  test('works as text too, and under the base path of a custom domain', async () => {
    const event = proxyEvent({
      method: 'PUT',
      path: `/v1${rig.stranger().path('lamp')}`,
      query: new URLSearchParams(),
      headers: {},
      body: Buffer.from(''),
    });
    expect((await rig.system.lambdas.ingest({ ...event, body: `\uFEFF${text}` })).statusCode).toBe(201);
  });
});

describe('the front door', () => {
  const get = (headers) => rig.api('GET', '/v1/users/a', undefined, headers).then(({ status }) => status);

  test('with IAM refuses a request that API Gateway did not authenticate', async () => {
    const event = proxyEvent({
      method: 'GET',
      path: '/v1/users/a',
      query: new URLSearchParams(),
      headers: {},
      body: Buffer.from(''),
    });
    event.requestContext.identity.userArn = null;
    expect((await rig.system.lambdas.ingest(event)).statusCode).toBe(403);
  });

  test('with an API key takes both keys of a rotation, and is never open', async () => {
    const { aws, lambdas } = rig.system;
    const setKey = (value) => {
      aws.secrets.set('api-key', value);
      rig.clock.advance(11_000);
    };
    lambdas.redeploy({ API_AUTH: { kind: 'apiKey', secretId: 'api-key' } });
    expect(await get({ 'x-api-key': 'anything' })).toBe(503);

    setKey('the-first-api-key\n');
    expect([
      await get({}),
      await get({ 'x-api-key': 'the-first' }),
      await get({ 'X-Api-Key': 'the-first-api-key' }),
    ]).toEqual([401, 401, 200]);
    setKey('{"current":"the-second-api-key","previous":"the-first-api-key"}');
    expect([
      await get({ authorization: 'Bearer the-second-api-key' }),
      await get({ 'x-api-key': 'the-first-api-key' }),
    ]).toEqual([200, 200]);
    setKey('{"current":""}');
    rig.clock.advance(300_000);
    for (const key of ['the-first-api-key', ' ', '{"current":""}', 'undefined'])
      expect(await get({ 'x-api-key': key })).toBe(401);
    expect(rig.lines.join()).not.toMatch(/the-(first|second)/);
    lambdas.redeploy({ API_AUTH: { kind: 'iam' } });
  });
});
