import { execFile } from 'node:child_process';
import { constants } from 'node:crypto';
import dns from 'node:dns';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createHttpsServer } from 'node:https';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, afterEach, beforeAll, describe, expect, jest, test } from '@jest/globals';
import { build } from 'esbuild';
import { certificateFor } from '../../../bench/network/certificate.ts';
import { HttpClient } from '../../../lambda/platform/http.ts';
import { NodeTransport } from '../../../lambda/platform/transport/node.ts';
import { undiciTransport } from '../../../lambda/platform/transport/undici.ts';
import { lambdaHost } from '../../../lambda/wiring/host.ts';
import { TestClock } from '../../support/clock.ts';
import { refusingUrl } from '../../support/refusing-url.ts';
import { until } from '../../support/rig.ts';

const clock = new TestClock();
const closing = [];
afterEach(() => Promise.all(closing.splice(0).map((close) => close())));

/** With no `keepAliveTimeout`, a server says nothing of how long it keeps a connection. */
async function serve(answer = (_request, response) => response.end('fine'), options = {}) {
  const seen = { sockets: [], requests: [] };
  const create = options.cert ? createHttpsServer : createServer;
  const server = create({ keepAliveTimeout: 0, ...options }, async (request, response) => {
    const { method, url, headers, socket } = request;
    seen.requests.push({ method, url, headers, socket, body: (await request.toArray()).join('') });
    answer(request, response);
  });
  server.on('connection', (socket) => seen.sockets.push(socket));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  closing.push(() => server.close().closeAllConnections());
  const host = `127.0.0.1:${server.address().port}`;
  return { ...seen, server, host, url: `${options.cert ? 'https' : 'http'}://${host}` };
}

function sender(transport) {
  const http = new HttpClient(clock, transport);
  closing.push(() => http.close());
  return (url, more = {}) =>
    http.send({ url, method: 'GET', deadline: clock.now() + 20_000, maxBytes: 100, ...more });
}

/** Several turns of the event loop, so that what is on its way arrives however busy the machine is. */
async function aMoment() {
  for (let turn = 0; turn < 6; turn++) await new Promise((resolve) => setTimeout(resolve, 5));
}

describe.each([
  ['Node', () => new NodeTransport(clock)],
  ['undici', undiciTransport],
])('a call through %s', (_name, transport) => {
  test.each(['POST', 'DELETE'])('arrives whole as a %s, and follows no redirect', async (method) => {
    const { url, host, requests } = await serve((_, response) =>
      response.writeHead(302, { location: '/' }).end('é'),
    );
    const answer = await sender(transport())(`${url}/a%2Fb?c=d`, {
      method,
      headers: { 'x-e': 'f' },
      body: 'ü',
    });
    expect([answer.status, answer.headers.location, answer.body.toString()]).toEqual([302, '/', 'é']);
    expect(requests).toMatchObject([
      { method, url: '/a%2Fb?c=d', body: 'ü', headers: { host, 'x-e': 'f', 'content-length': '2' } },
    ]);
  });

  test.each([
    ['connection', 'hangs up', (request) => request.socket.destroy()],
    [
      'connection',
      'breaks off its answer',
      (request, response) => response.write('a', () => request.socket.destroy()),
    ],
    ['too-large', 'says too much', (_, response) => response.write('a'.repeat(101))],
    ['timeout', 'is silent', () => clock.advance(20_000)],
    ['timeout', 'never ends its answer', (_, response) => response.write('a', () => clock.advance(20_000))],
  ])('fails as %s when the server %s, and is not repeated', async (kind, _what, answer) => {
    const { url, host, requests, sockets } = await serve(answer);
    const failure = await sender(transport())(`${url}/secret`).catch((error) => error);
    expect(failure).toMatchObject({ name: 'HttpFailure', kind, message: expect.stringContaining(host) });
    expect(failure.message).not.toContain('secret');
    await until(() => sockets[0].destroyed);
    expect(requests).toHaveLength(1);
  });

  test('does not leave if it was still connecting at its deadline', async () => {
    const { url, requests } = await serve();
    const send = sender(transport());
    const late = send(`${url}/late`);
    clock.advance(20_000);
    await expect(late).rejects.toMatchObject({ kind: 'timeout' });
    await send(`${url}/next`);
    await aMoment();
    expect(requests.map((request) => request.url)).toEqual(['/next']);
  });

  test("keeps to a host's first address when connecting takes 300 ms", async () => {
    const { url } = await serve();
    // As in Lambda, which by default has no IPv6, the second address is of no use.
    const addresses = [
      { address: '127.0.0.1', family: 4 },
      { address: '::1', family: 6 },
    ];
    const lookup = jest.spyOn(dns, 'lookup').mockImplementation((_host, _options, found) =>
      setImmediate(() => {
        found(null, addresses);
        // A process that is busy, as in a cold start, looks at its timers before its sockets.
        process.nextTick(() => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300));
      }),
    );
    closing.push(() => lookup.mockRestore());
    expect((await sender(transport())(url.replace('127.0.0.1', 'localhost'))).status).toBe(200);
  });
});

describe("Node's connections", () => {
  test.each([
    ['says nothing', 0, 3000, 1],
    ['says nothing', 0, 4000, 2],
    ['keeps one for 3 s', 3000, 1000, 2],
    ['keeps one for 2 s', 2000, 0, 2],
    ['keeps one for 60 s', 60_000, 40_000, 1],
    ['keeps one for an hour', 3_600_000, 50_000, 2],
  ])(
    'to a server that %s (%i): two calls with a freeze of %i ms between take %i',
    async (_what, keepAliveTimeout, freeze, connections) => {
      const { url, sockets } = await serve(undefined, { keepAliveTimeout });
      const send = sender(new NodeTransport(clock));
      await send(url);
      clock.advance(freeze);
      await send(url);
      expect(sockets).toHaveLength(connections);
    },
  );

  test('opened ahead carry nothing until the calls come, which then open no more', async () => {
    const { url, sockets } = await serve();
    const transport = new NodeTransport(clock);
    const send = sender(transport);
    transport.openAhead(url, 2);
    transport.openAhead(url, 2);
    await until(() => sockets.length >= 2);
    await aMoment();
    expect(sockets.map((socket) => socket.bytesRead)).toEqual([0, 0]);
    await Promise.all([send(url), send(url)]);
    transport.openAhead(url, 2);
    await send(url);
    expect(sockets).toHaveLength(2);
  });

  test('opened ahead by a deployed Lambda are the ones that its calls use', async () => {
    const { url, sockets } = await serve();
    const { http, openAhead } = lambdaHost();
    closing.push(() => http.close());
    openAhead(url);
    await until(() => sockets[0]);
    await http.send({ url, method: 'GET', deadline: clock.now() + 20_000, maxBytes: 100 });
    expect(sockets).toHaveLength(1);
  });

  test.each([
    ['has closed', (socket) => socket.end()],
    ['has reset', (socket) => socket.resetAndDestroy()],
    ['has answered unasked', (socket) => socket.write('HTTP/1.1 408 Timeout\r\ncontent-length: 0\r\n\r\n')],
    ['may have closed during a freeze', () => clock.advance(4000)],
  ])('opened ahead are not used if the server %s', async (_what, spoil) => {
    const { url, sockets, requests } = await serve();
    const transport = new NodeTransport(clock);
    transport.openAhead(url);
    spoil(await until(() => sockets[0]));
    await aMoment();
    expect((await sender(transport)(url)).status).toBe(200);
    expect(requests.map(({ socket }) => sockets.indexOf(socket))).toEqual([1]);
  });

  test("opened ahead get no longer life from the server's word, which is for those that it has served", async () => {
    const { url, sockets, requests } = await serve(undefined, { keepAliveTimeout: 60_000 });
    const transport = new NodeTransport(clock);
    const send = sender(transport);
    await send(url);
    clock.advance(50_000);
    transport.openAhead(url);
    await until(() => sockets[1]);
    clock.advance(4000);
    await send(url);
    expect(requests.map(({ socket }) => sockets.indexOf(socket))).toEqual([0, 2]);
  });

  test.each([1000, 2000])(
    'are not opened in vain to a server that keeps one for %i ms',
    async (keepAliveTimeout) => {
      const { url, sockets } = await serve(undefined, { keepAliveTimeout });
      const transport = new NodeTransport(clock);
      const send = sender(transport);
      await send(url);
      await aMoment();
      transport.openAhead(url);
      await aMoment();
      await send(url);
      expect(sockets).toHaveLength(2);
    },
  );

  test('that the server closes under a later call fail that call, which is not repeated', async () => {
    const { url, requests, sockets } = await serve((request, response) =>
      request.url === '/later' ? request.socket.destroy() : response.end('fine'),
    );
    const send = sender(new NodeTransport(clock));
    await send(url);
    await expect(send(`${url}/later`, { method: 'POST' })).rejects.toMatchObject({ kind: 'connection' });
    expect([requests.length, sockets.length]).toEqual([2, 1]);
  });

  test('that cannot be opened ahead leave it to the call to say why', async () => {
    const url = await refusingUrl();
    const transport = new NodeTransport(clock);
    for (const address of [url, 'no address', url.replace('http', 'ftp')]) transport.openAhead(address);
    await expect(sender(transport)(url)).rejects.toThrow('ECONNREFUSED');
  });

  test('that are idle end by themselves', async () => {
    const { url, sockets } = await serve();
    const transport = new NodeTransport(clock, 200);
    transport.openAhead(url, 2);
    await sender(transport)(url);
    await until(() => sockets.length >= 2 && sockets.every((socket) => socket.destroyed));
    expect(sockets[1].bytesRead).toBe(0);
  });
});

// Only a new process can be given a certificate to trust.
describe("Node's connections over TLS", () => {
  const folder = mkdtempSync(join(tmpdir(), 'tls-'));
  const script = join(folder, 'call.cjs');
  let certificate = {};
  afterAll(() => rmSync(folder, { recursive: true }));
  beforeAll(async () => {
    certificate = await certificateFor(['localhost'], folder);
    const contents = `
      import { systemClock } from './clock.ts';
      import { HttpClient } from './http.ts';
      import { NodeTransport } from './transport/node.ts';
      const [transport, url] = [new NodeTransport(systemClock), process.argv[2]];
      const send = () => new HttpClient(systemClock, transport)
        .send({ url, method: 'GET', deadline: Date.now() + 20000, maxBytes: 100 })
        .then(({ body }) => body.toString(), ({ message }) => message.split(': ').at(-1))
        .then(console.log);
      transport.openAhead(url);
      send().then(send).then(send).then(send);`;
    const resolveDir = join(import.meta.dirname, '../../../lambda/platform');
    await build({ stdin: { contents, resolveDir }, bundle: true, platform: 'node', outfile: script });
  });

  async function fourCalls(url, isTrusted = true) {
    const env = { ...process.env, NODE_EXTRA_CA_CERTS: isTrusted ? certificate.file : undefined };
    return (await promisify(execFile)(process.execPath, [script, url], { env })).stdout.trim().split('\n');
  }

  const describeConnection = ({ socket }, response) =>
    response
      .setHeader('connection', 'close')
      .end(`${socket.servername} ${socket.isSessionReused() ? 'resumed' : 'new'}`);

  test.each([
    [
      'name their host, and resume the session',
      'localhost',
      true,
      ['localhost new', ...Array(3).fill('localhost resumed')],
    ],
    [
      'refuse a certificate that nobody vouches for',
      'localhost',
      false,
      Array(4).fill('DEPTH_ZERO_SELF_SIGNED_CERT'),
    ],
    ["refuse another host's certificate", '127.0.0.1', true, Array(4).fill('ERR_TLS_CERT_ALTNAME_INVALID')],
  ])('%s', async (_title, host, isTrusted, expected) => {
    const { url, requests } = await serve(describeConnection, certificate);
    expect(await fourCalls(url.replace('127.0.0.1', host), isTrusted)).toEqual(expected);
    expect(requests).toHaveLength(expected.filter((line) => line.startsWith(host)).length);
  });

  test('offer no more sessions to a server that breaks off on one', async () => {
    const byId = { maxVersion: 'TLSv1.2', secureOptions: constants.SSL_OP_NO_TICKET };
    const { url, server } = await serve(describeConnection, { ...certificate, ...byId });
    const given = new Set();
    server.on('newSession', (id, _session, done) => done(given.add(id.toString('hex'))));
    server.on('resumeSession', (id, done) => done(given.has(id.toString('hex')) ? new Error() : null));
    expect(await fourCalls(url.replace('127.0.0.1', 'localhost'))).toEqual([
      'localhost new',
      'ECONNRESET',
      'localhost new',
      'localhost new',
    ]);
  });
});
