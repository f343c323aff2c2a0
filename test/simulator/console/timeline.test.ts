import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { curlOf } from '../../../simulator/console/timeline/curl.ts';
import { masked } from '../../../simulator/console/timeline/masking.ts';
import { HISTORY, Timeline } from '../../../simulator/console/timeline/timeline.ts';

const shell = async (line, env) =>
  (await promisify(execFile)('sh', ['-c', line], { env: { PATH: process.env.PATH, ...env } })).stdout;

describe('the timeline', () => {
  const post = (at, rest = {}) => ({
    channel: 'state-api',
    method: 'POST',
    url: '/v1/users/u/devices/d/state',
    startedAt: at,
    endedAt: at + 5,
    status: 202,
    request: { state: { brightness: at } },
    response: { changed: ['brightness'] },
    ...rest,
  });
  const report = (at, sampledAt, status = 202) => {
    const change = { properties: [{ timeOfSample: new Date(sampledAt).toISOString() }] };
    const event = { header: { name: 'ChangeReport' }, endpoint: { endpointId: 'd' }, payload: { change } };
    return post(at, { channel: 'gateway', url: 'http://127.0.0.1/NA', request: { event }, status });
  };
  function timelineOf(exchanges) {
    const timeline = new Timeline();
    for (const exchange of exchanges) timeline.record(exchange);
    return timeline;
  }

  test('puts a late report with the post that caused it, even one that was backdated', () => {
    const now = Date.UTC(2026, 0);
    const backdated = post(now + 200, { request: { state: { volume: 1 }, time: now - 5000 } });
    const timeline = timelineOf([
      ...[post(now), post(now + 100), backdated],
      ...[report(now + 900, now + 1), report(now + 910, now + 101, 503), report(now + 920, now - 5000)],
    ]);
    expect(timeline.causes(String).map(({ outcome, ms }) => [outcome, ms])).toEqual([
      ['Reported', 725],
      ['Not reported', 815],
      ['Reported', 905],
    ]);
  });

  test("does not take one account's report for another's", () => {
    const to = (token, exchange) => {
      exchange.request.event.endpoint.scope = { token };
      return exchange;
    };
    const outcomeOf = (...reports) => timelineOf([post(0), ...reports]).causes(String)[0].outcome;
    expect(outcomeOf(to('a', report(10, 1, 503)), to('b', report(20, 1)))).toBe('Partly reported');
    expect(outcomeOf(to('a', report(10, 1, 503)), to('a', report(20, 1)))).toBe('Reported');
    expect(outcomeOf(to('a', report(10, 1, 401)), to('renewed', report(20, 1)))).toBe('Reported');

    const refresh = (at, status) => post(at, { channel: 'lwa', request: {}, response: {}, status });
    const [refused, other] = [to('a', report(10, 1, 401)), to('b', report(11, 1))];
    const renewed = to('renewed', report(90, 1));
    expect(outcomeOf(refused, other, refresh(20, 503))).toBe('Partly reported');
    expect(outcomeOf(refused, other, refresh(20, 503), renewed)).toBe('Reported');
    expect(outcomeOf(refused, refresh(20, 400), renewed)).toBe('Partly reported');
  });

  test('shows a post as green only once Alexa has its report', () => {
    const toneOf = (...exchanges) => timelineOf(exchanges).causes(String)[0].tone;
    expect([toneOf(post(0)), toneOf(post(0), report(10, 1))]).toEqual(['neutral', 'good']);
  });

  test('says which values of a post were ignored', () => {
    const late = post(0, { response: { changed: [], ignored: ['brightness'] } });
    const results = [{ deviceId: 'd', changed: ['volume'], ignored: ['muted'] }];
    const batch = post(9, { url: '/v1/state', request: { changes: [{}] }, response: { results } });
    expect(timelineOf([late, batch]).causes(String)).toMatchObject([
      { tone: 'bad', outcome: 'Partly ignored', reasons: ['d: muted: has a later reading'] },
      { tone: 'bad', outcome: 'Ignored', reasons: ['brightness: has a later reading'] },
    ]);
  });

  test.each([
    ['Alexa.LockController', 'bad'],
    ['Alexa.PowerController', 'good'],
  ])('shows the answer of a jammed lock to %s as %s', (namespace, tone) => {
    const request = { directive: { header: { namespace, name: 'Any' } } };
    const context = { properties: [{ name: 'lockState', value: 'JAMMED' }] };
    const response = { event: { header: { name: 'Response' } }, context };
    const directive = post(0, { channel: 'directive', status: 200, request, response });
    expect(timelineOf([directive]).causes(String)).toMatchObject([{ tone }]);
  });

  test('gives a logged reason only to the call that it explains', () => {
    const timeline = timelineOf([post(0, { status: 503, response: { detail: 'Try again.' } })]);
    const log = (lambda, error, at) =>
      timeline.notice({ lambda, level: 'ERROR', message: 'Failed', fields: { error } }, at);
    log('ingest', 'TimeoutError: The table hangs.', 2);
    log('reporter', 'Another Lambda.', 3);
    log('ingest', 'A later call.', 50);
    expect(timeline.causes(String).map(({ reasons }) => reasons)).toEqual([
      ['A later call.'],
      ['Another Lambda.'],
      ['Try again.', 'The table hangs.'],
    ]);
  });

  const error = { type: 'HARDWARE_MALFUNCTION', message: 'Stuck.' };
  test.each([
    ['a webhook', { channel: 'webhook', status: 200, response: { error } }],
    ['an outcome', { url: '/v1/users/u/devices/d/commands/c', request: { error } }],
    ['an outcome by MQTT', { channel: 'iot', url: 'alexa/u/d/outcomes/c', request: { error } }],
  ])('shows the error of %s as a failure, whatever the status', (_, parts) => {
    expect(timelineOf([post(0, parts)]).causes(String)).toMatchObject([
      { tone: 'bad', outcome: error.type, reasons: ['HARDWARE_MALFUNCTION: Stuck.'] },
    ]);
  });

  test.each([
    [{ request: { stream: 'rtsp://me:pw@camera.example' } }, 'Fill in each [masked].'],
    [{ request: '{\n' }, 'Line breaks'],
    [{ channel: 'login', method: 'GET', url: 'http://127.0.0.1/userinfo' }, 'authorization header'],
    [{ channel: 'lwa', url: 'http://127.0.0.1/token', request: { code: 'abcd' } }, 'only once'],
  ])('says how a curl line differs from its call (%#)', (parts, note) => {
    expect(curlOf(post(0, parts), '').curlNote).toContain(note);
  });

  test('is bounded in exchanges, causes, steps, size and depth', () => {
    const many = timelineOf(Array.from({ length: HISTORY.exchanges + 1 }, (_, at) => post(at)));
    expect([many.detail(1, ''), many.detail(2, '').status, many.causes(String).length]).toEqual([
      undefined,
      202,
      HISTORY.causes,
    ]);

    const retries = Array.from({ length: 99 }, (_, at) => report(at + 10, 1, 503));
    const [{ steps, omitted }] = timelineOf([post(0), ...retries]).causes(String);
    expect([steps.length, omitted]).toEqual([40, 60]);

    const request = 'x'.repeat(HISTORY.characters / 20);
    const large = timelineOf(Array.from({ length: 20 }, (_, at) => post(at, { request })));
    expect([large.detail(1, ''), large.detail(2, '').status]).toEqual([undefined, 202]);
    const deep = JSON.parse('['.repeat(50_000) + ']'.repeat(50_000));
    expect(timelineOf([post(0, { request: deep })]).detail(1, '').request).toBe('[too large to keep]');
  });

  test.each([
    [
      'quoted in the answer',
      { request: { token: 'opaque-secret' }, response: { error: 'No opaque-secret here' } },
    ],
    [
      'quoted as a PIN',
      { request: { authorization: { value: 'secret' } }, response: { error: 'PIN secret?' } },
    ],
    [
      'in a body that is no JSON',
      { request: '{"token": "opaque-secret", "authorization": {"value": "secret"' },
    ],
    ['in a stream address', { response: { uri: 'rtsp://me:secret@camera.example/live?token=secret' } }],
    ["in the webhook's address", { url: 'http://me:secret@localhost/hook?k=secret' }],
  ])('masks a secret %s', (_, parts) => {
    const exchange = post(0, parts);
    expect(JSON.stringify([masked(exchange), curlOf(exchange, '')])).not.toContain('secret');
  });

  test('gives curl lines in which any text stays one argument, unchanged', async () => {
    const awkward = [
      "it's",
      '$(echo x) `echo y` $HOME !!',
      'a\nb\\',
      '\u0003\u007f\u009b',
      '"; echo "',
      'Key: hall',
    ];
    const names = [...awkward, ...fc.sample(fc.string({ unit: 'binary' }), { seed: 8, numRuns: 40 })];
    const url = "/v1/users/o'neil$HOME/devices/d";
    const { curl } = curlOf(post(0, { url, request: { names } }), 'http://127.0.0.1');
    expect(curl).not.toMatch(/\p{Cc}/u);
    const words = (await shell(`curl() { printf '%s\\n' "$@"; }; ${curl}`)).split('\n');
    expect([words[2], JSON.parse(words[6]), words.length]).toEqual([`http://127.0.0.1${url}`, { names }, 8]);
  });
});
