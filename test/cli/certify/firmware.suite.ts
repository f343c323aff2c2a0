import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from '@jest/globals';
import { playShadow, useMqtt } from '../../support/mqtt.ts';
import { LAMP } from '../../support/system.ts';
import { useFiles } from '../support/command-line.ts';
import { home } from './maker.ts';

const KEYS = {
  powerState: { path: 'on', values: { ON: true, OFF: false } },
  brightness: { path: 'level', range: [0, 255] },
  lockState: { path: 'bolt', values: { LOCKED: 'shut', UNLOCKED: 'open' } },
};
const { state: _state, ...lamp } = LAMP;
const DIMMER = { userId: 'ada', deviceId: 'lamp', ...lamp };

export function firmwareSuite(certify) {
  const file = useFiles();
  let url = '';
  const connect = useMqtt(() => url);

  /** `start(clock)` connects the firmware. */
  async function run(kind, entries, start, args = []) {
    const shadow = kind === 'shadow' ? ['--shadow', file(JSON.stringify({ keys: KEYS }))] : [];
    let started: unknown;
    const onNote = (text, { clock }) => {
      if (!text.includes('mqtt://')) return;
      [url] = /mqtt:\/\/[\d.]+:\d+/.exec(text);
      started = nextTurn().then(() => start(clock));
    };
    const cloud = ['--device-cloud', kind, '--mqtt-port', '0', ...shadow];
    const result = await certify(entries, { cloud, onNote, args });
    return { ...result, device: await started };
  }

  test('passes a dimmer on a shadow, and puts it back to what it reported', async () => {
    const found = { on: false, level: 51 };

    const { having, device, exitCode } = await run('shadow', [DIMMER], async () =>
      playShadow(await connect('lamp'), found),
    );

    expect([having('pass'), exitCode]).toEqual([['connection', 'directives', 'state', 'response-time'], 0]);
    expect(device.deltas.length).toBeGreaterThan(3);
    expect(device.state).toEqual(found);
  });

  test("waits for a lock's reported, with --risky", async () => {
    const start = async () => playShadow(await connect('lock-1'), { bolt: 'shut' });

    const { having, device } = await run('shadow', home('lock-1'), start, ['--risky']);

    expect(having('pass')).toContain('directives');
    expect(device.deltas).toEqual([{ bolt: 'open' }, { bolt: 'shut' }]);
  });

  test('names a value that the keys lack, a delta that is ignored, and an update that AWS rejects', async () => {
    const start = async (clock) => {
      const client = await connect('lamp');
      await client.publishAsync('$aws/things/lamp/shadow/update', '{"reported":{}}');
      const ignore = () => {
        clock.skipsEverySleep = true;
      };
      return playShadow(client, { on: false, level: 'dim' }, { obey: ignore });
    };

    const { having, saw, exitCode } = await run('shadow', [DIMMER], start);

    expect([having('fail'), exitCode]).toEqual([['connection', 'directives', 'state'], 1]);
    expect(saw.connection).toContain('Missing required node: state');
    expect(saw.directives).toContain(
      'reported did not agree with {"on":true} by the deadline. It is {"on":false',
    );
    expect(saw.state).toContain('lamp brightness');
  });

  test('ends with 2 if no device connects', async () => {
    const { exitCode, error } = await run('shadow', [DIMMER], (clock) => clock.advance(90_000));

    expect([exitCode, error]).toEqual([2, expect.stringContaining('$aws/things/lamp/shadow/update/delta')]);
  });

  const onTopics = (answer) => async () => {
    const client = await connect('lamp');
    client.on('message', (_topic, payload) => {
      const { id, desired } = JSON.parse(payload);
      client.publish(`alexa/ada/lamp/outcomes/${id}`, JSON.stringify(answer(desired, client)));
    });
    await client.subscribeAsync('alexa/ada/lamp/commands');
  };

  test('passes a device on our own topics', async () => {
    const { having } = await run(
      'iot',
      [{ ...DIMMER, ...LAMP }],
      onTopics((state) => ({ state })),
    );

    expect(having('pass')).toEqual(['connection', 'directives', 'answer-form', 'state', 'response-time']);
  });

  test('fails its denial of a directive, and a message of state that is dropped', async () => {
    const answer = (_desired, client) => {
      client.publish('alexa/ada/lamp/state', '{"state":{"brightness":500}}');
      return { error: { type: 'INVALID_DIRECTIVE' } };
    };

    const { having, saw } = await run('iot', [{ ...DIMMER, ...LAMP }], onTopics(answer));

    expect(having('fail')).toEqual(['directives', 'state']);
    expect(saw.directives).toContain('the device answered INVALID_DIRECTIVE');
    expect(saw.state).toContain('alexa/ada/lamp/state: state.brightness');
  });
}
