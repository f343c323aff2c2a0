import { expect, test } from '@jest/globals';
import { json } from '../../../simulator/http/messages.ts';
import { Service } from '../../../simulator/http/service.ts';
import { refusingUrl } from '../../support/refusing-url.ts';
import { useFiles } from '../support/command-line.ts';
import { home, OVEN } from './maker.ts';

const SAFE = ['lamp-1', 'plug-1', 'fan-1', 'blind-1', 'tv-1', 'camera-1'];
const RISKY = ['garage-1', 'thermostat-1', 'lock-1', 'alarm-1', 'scene-1'];
const stateIn = (entries) => Object.fromEntries(entries.map(({ deviceId, state }) => [deviceId, state]));
const devicesIn = (sent) => [...new Set(sent.map((each) => each.split(' ')[0]))];

export function runSuite(certify) {
  const file = useFiles();

  test('moves the harmless devices, says so, puts them back and touches no other', async () => {
    const entries = home(...SAFE, ...RISKY);
    const { sent, devices, received, stderr, saw, having } = await certify(entries);
    expect(stderr).toMatch(/^This moves real devices.*not Amazon's certification\.\n$/s);
    expect(devicesIn(sent)).toEqual(SAFE);
    expect(devices).toEqual(stateIn(entries));
    expect(received.map(({ type }) => type)).not.toContain('unlinked');
    expect([having('fail'), having('warn')]).toEqual([[], []]);
    expect(saw.directives).toContain(
      'Not sent to lock-1, as it has Alexa.LockController: LockController.Unlock, LockController.Lock.',
    );
    expect(saw.directives).toMatch(/Not sent to tv-1, as it cannot be undone: .*PlaybackController.Next/);
  });

  test('with --risky works the rest too, and puts it back', async () => {
    const entries = home(...RISKY);
    const { sent, devices, having, stderr } = await certify(entries, { args: ['--risky'] });
    expect(devicesIn(sent)).toEqual(RISKY);
    expect(devices).toEqual(stateIn(entries));
    expect([having('fail'), having('warn')]).toEqual([[], []]);
    expect(stderr).toContain('also locks, alarms');
    // No forged command ever goes to such a device.
    expect(sent.at(-1)).toBe('scene-1 SceneController.Deactivate');
  });

  test.each([
    ['ON', 'to its end', undefined],
    ['OFF', 'to its end', undefined],
    ['OFF', 'until an interruption', 'TurnOff'],
  ])('puts back a lamp that was %s and takes nothing while off, run %s', async (powerState, _how, last) => {
    const entries = home('lamp-1').map((lamp) => ({ ...lamp, state: { ...lamp.state, powerState } }));
    const quirk = ({ name, interface: namespace }, { devices, interrupt, refusal }) => {
      if (last && name === last) interrupt();
      const isDeaf = devices['lamp-1'].powerState === 'OFF' && namespace !== 'Alexa.PowerController';
      return name && !refusal && isDeaf && json(200, { error: { type: 'NOT_IN_OPERATION' } });
    };
    const { devices, having, stderr } = await certify(entries, { quirk });
    expect([devices, having('warn')]).toEqual([stateIn(entries), []]);
    expect(stderr).not.toContain('may not be as it was');
  });

  test('puts the device back when it is interrupted', async () => {
    const entries = home('lamp-1', 'plug-1');
    const quirk = ({ name }, run) => void (name === 'SetColor' && run.interrupt());
    const { sent, devices, error } = await certify(entries, { quirk });
    expect([error, devicesIn(sent), devices]).toEqual(['interrupted', ['lamp-1'], stateIn(entries)]);
    expect(sent).not.toContain('lamp-1 ColorTemperatureController.SetColorTemperature');
  });

  test('switches an oven off, even when it is interrupted', async () => {
    const quirk = ({ name }, run) => void (name === 'CookByTime' && run.interrupt());
    const { received, error } = await certify([OVEN], { quirk, args: ['--risky'] });
    expect([error, received.at(-1).payload]).toEqual(['interrupted', { cookingMode: 'OFF' }]);
  });

  test('names a device that it could not put back, in a report for people', async () => {
    const quirk = ({ name }) => name === 'TurnOff' && json(200, { error: { type: 'ENDPOINT_BUSY' } });
    const { stderr, stdout } = await certify(home('plug-1'), { quirk, isJson: false });
    expect(stderr).toContain('plug-1 may not be as it was found (PowerController.TurnOff failed)');
    expect(stdout).toMatch(
      /^WARN +directives\n +Rule .*\n +Saw +plug-1 PowerController.TurnOff: the webhook answered ENDPOINT_BUSY/m,
    );
  });

  const [plug] = home('plug-1');
  test.each([
    ['a wrong secret', [plug], ['--webhook-secret', 'whsec_b3RoZXI='], 'Check --webhook-secret'],
    ['a malformed secret', [plug], ['--webhook-secret', 'not base64'], 'whsec_ followed by base64'],
    ['a bad line', [plug, { userId: 'ada' }], [], 'line 2 of'],
    ['a bad device', [plug, { ...plug, deviceId: 'x', friendlyName: null }], [], 'device x: friendlyName'],
    ['a whole fleet', [1, 2, 3, 4, 5, 6].map((userId) => ({ ...plug, userId })), [], "only a test account's"],
  ])('sends no command after %s', async (_what, entries, args, message) => {
    const { sent, error, stdout } = await certify(entries, { args });
    expect([sent, error, stdout]).toEqual([[], expect.stringContaining(message), '']);
  });

  test.each([
    [400, '--webhook-secret'],
    [404, '--device-cloud-url'],
    [308, '--device-cloud-url'],
  ])('cannot run with a webhook that answers %i to everything', async (status, flag) => {
    const { error, stdout } = await certify([plug], { quirk: () => ({ status }) });
    expect([error, stdout]).toEqual([expect.stringMatching(`${status}.*${flag}`), '']);
  });

  test("checks a Lambda's handler, which has no signature", async () => {
    const handler = file('exports.handler = async ({ desired }) => desired && { state: desired };');
    const { having, saw } = await certify(home('plug-1'), {
      cloud: ['--device-cloud', 'lambda', '--handler', handler],
    });
    expect(having('pass')).toEqual(['notices', 'directives', 'answer-form', 'state', 'response-time']);
    expect(saw).not.toHaveProperty('signature');
  });

  test('cannot run with a webhook that is down or hangs up, or a port in use', async () => {
    const args = ['--device-cloud-url', await refusingUrl()];
    expect((await certify([plug], { args })).error).toContain('that the webhook is up');
    expect((await certify([plug], { quirk: () => 'hang up' })).error).toContain('that the webhook is up');
    const other = await new Service(() => ({ status: 404 })).listen();
    const { error } = await certify([plug], { port: new URL(other.url).port }).finally(() => other.close());
    expect(error).toContain('choose another with --port');
  });
}
