import { expect, test } from '@jest/globals';
import { RULES } from '../../../cli/certify/rules.ts';
import { json } from '../../../simulator/http/messages.ts';
import { never } from '../../support/rig.ts';
import { home } from './maker.ts';

const on = (name, reply) => (message, run) =>
  !run.refusal && [message.name, message.type].includes(name)
    ? typeof reply === 'function'
      ? reply(message, run)
      : reply
    : undefined;
const overlooking =
  (fault) =>
  (message, { refusal, obey }) =>
    fault.test(refusal ?? '') ? obey(message) : undefined;
const turningOn = (body) => on('TurnOn', json(200, body));
const passing =
  (milliseconds, reply) =>
  (_message, { clock }) => {
    clock.advance(milliseconds);
    return reply;
  };
/** For a backend that posts nothing after `quirk`, so that the run need not wait for it. */
const thenSilent = (quirk) => async (message, run) => {
  const reply = await quirk(message, run);
  run.clock.skipsEverySleep = true;
  return reply;
};

/** The check, what the backend does wrong, what the report says, and the device if it is not the plug. */
const OF_THE_BACKEND = Object.keys(RULES).filter((id) => id !== 'works-with-alexa');
const BROKEN = [
  ['signature', 'takes any signature', overlooking(/No matching/), 'A wrong signature got 200'],
  [
    'signature',
    'verifies only where there is a signature',
    overlooking(/Missing/),
    'A missing signature got 200',
  ],
  ['signature', 'does not look at the time', overlooking(/too old/), 'A stale signature got 200'],
  ['unknown-type', 'throws at a new type', on('a-type-of-a-later-version', { status: 500 }), 'got 500'],
  ['notices', 'throws at a notice', on('linked', { status: 500 }), '"linked" got 500'],
  [
    'directives',
    'lacks a directive',
    turningOn({ error: { type: 'INVALID_DIRECTIVE' } }),
    'TurnOn: the webhook answered INVALID_DIRECTIVE',
  ],
  ['answer-form', 'answers 201', on('TurnOn', { status: 201 }), 'The webhook answered 201'],
  ['answer-form', 'makes up an error type', turningOn({ error: { type: 'OFFLINE' } }), 'OFFLINE is none'],
  ['answer-form', 'says success: false', turningOn({ success: false }), 'Alexa got INTERNAL_ERROR'],
  ['answer-form', 'lists errors', turningOn({ errors: ['offline'] }), 'Alexa got INTERNAL_ERROR'],
  ['answer-form', 'has state at the top', turningOn({ powerState: 'OFF' }), 'Alexa got INTERNAL_ERROR'],
  ['state', 'misspells a key', turningOn({ state: { power: 'ON' } }), 'state.power: is not a property'],
  [
    'state',
    'answers from its cache',
    turningOn({ state: { powerState: 'OFF' } }),
    'powerState still "OFF", not "ON"',
  ],
  [
    'state',
    'posts a bad value',
    on('TurnOn', (command, { post }) =>
      post(command, '/state', { state: { powerState: 2 } }).then(() => undefined),
    ),
    '/state got 400',
  ],
  [
    'payloads',
    'gives no stream',
    on('InitializeCameraStreams', { status: 204 }),
    'payload.cameraStreams: is required',
    'camera-1',
  ],
  [
    'payloads',
    'gives no SDP',
    on('InitiateSessionWithOffer', json(200, { payload: { answer: 'ok' } })),
    'no SDP',
    'camera-1',
  ],
  [
    'late-outcomes',
    'posts a bad outcome',
    on(
      'Unlock',
      thenSilent(async (command, { post }) => {
        await post(command, `/commands/${command.id}`, { state: { lockState: 'OPEN' } });
        return { status: 202 };
      }),
    ),
    'its outcome got 400',
    'lock-1',
  ],
  [
    'late-outcomes',
    'posts no outcome',
    on('TurnOn', thenSilent(passing(5900, { status: 202 }))),
    'no outcome followed the 202',
  ],
  [
    'late-outcomes',
    'posts no state after it promised that',
    on('TurnOn', passing(5900, json(202, { completeOn: 'state' }))),
    'no post of {"powerState":"ON"} followed the 202',
  ],
  ['response-time', 'hangs', on('TurnOn', passing(6100, never())), 'no answer by the deadline'],
];

export function checksSuite(certify) {
  test('a sound backend passes every one', async () => {
    const { having, exitCode } = await certify(home('lamp-1', 'camera-1', 'lock-1'), {
      args: ['--risky'],
      engines: true,
    });
    expect([having('pass'), exitCode]).toEqual([OF_THE_BACKEND, 0]);
  });

  test('a definition that certification would refuse is a warning', async () => {
    const [plug] = home('plug-1');
    const { definitions, exitCode } = await certify([plug]);
    expect([definitions.status, exitCode]).toEqual(['warn', 0]);
    expect(definitions.saw).toMatch(/^plug-1: additionalAttributes.model needs/);
    const complete = await certify([{ ...plug, additionalAttributes: { model: 'P1' } }]);
    expect(complete.definitions.status).toBe('pass');
  });

  test('each has a backend that breaks it', () => {
    expect([...new Set(BROKEN.map(([id]) => id))]).toEqual(OF_THE_BACKEND);
  });

  test.each(BROKEN.map(([id, what, quirk, text, device = 'plug-1']) => [id, what, quirk, text, device]))(
    '%s alone fails for a backend that %s',
    async (id, _what, quirk, text, device) => {
      const { having, saw, exitCode } = await certify(home(device), { quirk, args: ['--risky'] });
      expect([having('fail'), exitCode]).toEqual([[id], 1]);
      expect(saw[id]).toContain(text);
    },
  );

  test.each([
    ['UNLOCKED', 'pass'],
    ['JAMMED', 'warn'],
  ])('a post of %s ends an Unlock that completes on state', async (lockState, status) => {
    const quirk = on('Unlock', async (command, { post }) => {
      await post(command, '/state', { state: { lockState } });
      return json(202, { completeOn: 'state' });
    });
    const { having } = await certify(home('lock-1'), { quirk, args: ['--risky'] });
    expect([having('fail'), having(status)]).toEqual([[], expect.arrayContaining(['directives'])]);
  });

  test('an honest error and a crash at a bad signature are warnings', async () => {
    const offline = turningOn({ error: { type: 'ENDPOINT_UNREACHABLE' } });
    const quirk = (message, run) => (run.refusal ? { status: 500 } : offline(message, run));
    const { having, exitCode } = await certify(home('plug-1'), { quirk });
    expect([having('warn'), exitCode]).toEqual([['signature', 'directives'], 0]);
  });

  test('what cannot be seen is unknown', async () => {
    const quirk = on('command', thenSilent(passing(5900, { status: 202 })));
    const { having, saw } = await certify(home('plug-1'), { quirk, port: '0' });
    expect([having('unknown'), having('fail')]).toEqual([
      ['directives', 'state', 'payloads', 'late-outcomes'],
      [],
    ]);
    expect(saw['late-outcomes']).toContain('may post elsewhere');
  });
}
