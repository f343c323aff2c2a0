import { once } from 'node:events';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { deviceCloudOptions } from '../../cli/dev/device-cloud.ts';
import { toEndpoint } from '../../simulator/amazon/directives.ts';
import { useFiles } from '../cli/support/command-line.ts';
import { ConsoleRig } from '../support/console.ts';
import { inMemory } from '../support/memory-aws.ts';
import { useMqtt } from '../support/mqtt.ts';
import { LAMP, nameOf, until } from '../support/system.ts';

describe('the runner with --device-cloud iot', () => {
  const rig = new ConsoleRig();
  const refusals = [];
  const connect = useMqtt(() => rig.runner.mqttUrl);
  beforeAll(async () => {
    const { settings } = await deviceCloudOptions({ deviceCloud: 'iot', topicPrefix: 'home' });
    const mqtt = { port: 0, onRefusal: (...refusal) => refusals.push(refusal) };
    await rig.start({ ...(await inMemory([])), settings, mqtt });
  });
  afterAll(() => rig.stop());

  async function listen(filter) {
    const [client, messages] = [await connect(`listener ${filter.length}`), []];
    client.on('message', (topic, payload) => messages.push({ topic, ...JSON.parse(payload) }));
    await client.subscribeAsync(filter, { qos: 1 });
    return messages;
  }

  test("carries a command, its outcome and a will, and shows them in the console's timeline", async () => {
    await rig.call('PUT', '/v1/users/ada/devices/lamp', LAMP);
    await rig.call('POST', '/simulator/links', { userId: 'ada' });
    const payload = JSON.stringify({ state: { connectivity: 'UNREACHABLE' } });
    const lamp = await connect('lamp', { will: { topic: 'home/ada/lamp/state', payload } });
    lamp.on('message', (_topic, command) =>
      lamp.publish(`home/ada/lamp/outcomes/${JSON.parse(command).id}`, '{}'),
    );
    await lamp.subscribeAsync('home/ada/lamp/commands');
    const viewer = await rig.watch({ user: 'ada' });

    const turnOn = { endpointId: 'lamp', namespace: 'Alexa.PowerController', name: 'TurnOn' };
    expect(nameOf(await rig.call('POST', '/alexa', toEndpoint('sim:ada', turnOn)))).toBe('Response');
    lamp.stream.destroy();

    const stepsOf = (title) => viewer.causes.find((cause) => cause.title === title)?.steps ?? [];
    await until(() => stepsOf('connectivity UNREACHABLE').some(({ title }) => title === 'ChangeReport'));
    const published = stepsOf('TurnOn').filter(({ channel }) => channel === 'iot');
    expect(published.map(({ title }) => title)).toEqual(['Command', 'Outcome']);
    expect(await rig.call('GET', `/console/exchange?id=${published[0].id}`)).toEqual({
      method: 'PUBLISH',
      url: 'home/ada/lamp/commands',
      status: 200,
      request: expect.stringContaining('TurnOn'),
    });
    await viewer.close();
  });

  test('answers on the shadow topics, which # does not match', async () => {
    const [answers, others] = [await listen('$aws/things/fan/shadow/+/+'), await listen('#')];
    const fan = await connect('fan');

    await fan.publishAsync('$aws/things/fan/shadow/get', '');
    await fan.publishAsync('$aws/things/fan/shadow/update', '{"state":{"desired":{"speed":2}}}');
    await fan.publishAsync('last', '{}');

    await until(() => others.some(({ topic }) => topic === 'last') && answers.length >= 4);
    expect(answers.map(({ topic }) => topic.split('/shadow/')[1])).toEqual([
      'get/rejected',
      'update/accepted',
      'update/delta',
      'update/documents',
    ]);
    expect(others.map(({ topic }) => topic)).toEqual(['last']);
  });

  test('tells why each connection ended', async () => {
    const events = await listen('$aws/events/presence/disconnected/plug');
    const closing = (client, act) => Promise.all([once(client, 'close'), act(client)]);

    const first = await connect('plug');
    const [, second] = await closing(first, () => connect('plug'));
    await second.endAsync();
    await until(() => events.length === 2);
    await closing(await connect('plug'), (plug) =>
      plug.publish('$aws/things/plug/shadow/update/documents', '{}'),
    );
    await closing(await connect('plug'), (plug) => plug.publish('exactly/once', '{}', { qos: 2 }));
    (await connect('plug')).stream.destroy();

    await until(() => events.length === 5);
    expect(events.map(({ versionNumber, disconnectReason }) => [versionNumber, disconnectReason])).toEqual([
      [0, 'DUPLICATE_CLIENTID'],
      [1, 'CLIENT_INITIATED_DISCONNECT'],
      [2, 'CLIENT_ERROR'],
      [3, 'CLIENT_ERROR'],
      [4, 'CONNECTION_LOST'],
    ]);
    expect(refusals.map(([, , reason]) => reason)).toEqual([
      expect.stringContaining('reserved'),
      expect.stringContaining('QoS 2'),
    ]);
  });
});

describe('the runner with --device-cloud shadow', () => {
  const rig = new ConsoleRig();
  const connect = useMqtt(() => rig.runner.mqttUrl);
  beforeAll(async () => {
    const { settings } = await deviceCloudOptions({ deviceCloud: 'shadow' });
    await rig.start({ ...(await inMemory([])), settings, mqtt: { port: 0 } });
  });
  afterAll(() => rig.stop());

  test("shows in the console's timeline which messages were dropped, and none of them green", async () => {
    await rig.call('PUT', '/v1/users/ada/devices/lamp', LAMP);
    await rig.call('POST', '/simulator/links', { userId: 'ada' });
    const [lamp, viewer] = [await connect('lamp'), await rig.watch({ user: 'ada' })];
    const report = (thing, reported) =>
      lamp.publishAsync(`$aws/things/${thing}/shadow/update`, JSON.stringify({ state: { reported } }));
    const causeOf = (title) => viewer.causes.find((cause) => cause.title === title);

    await lamp.publishAsync('alexa/ada/lamp/state', '{"state":{"brightness":900}}');
    await report('unknown', { brightness: 5 });
    await report('lamp', { powerState: 'maybe', brightness: 20 });
    await until(() => causeOf('powerState maybe, brightness 20')?.steps.length === 2);
    await until(() => causeOf('brightness 900').reasons.length > 0);

    expect(['brightness 900', 'brightness 5', 'powerState maybe, brightness 20'].map(causeOf)).toMatchObject([
      {
        tone: 'bad',
        outcome: 'Dropped',
        steps: [{ tone: 'bad' }],
        reasons: [expect.stringContaining('from 0 to 100')],
      },
      { tone: 'neutral', outcome: 'Published' },
      { tone: 'bad', outcome: 'Value dropped', reasons: ['powerState: must be one of ON, OFF'] },
    ]);
    await viewer.close();
  });
});

describe('the flags of a device cloud', () => {
  const file = useFiles();
  const shadow = (content) => ({ deviceCloud: 'shadow', shadow: file(content) });

  test("take a copy of the construct's deviceCloud, as PowerShell saves it", async () => {
    const keys = { brightness: { path: 'level', range: [0, 255] } };
    const copy = JSON.stringify({ kind: 'shadow', endpoint: 'a-ats.iot.example', topicPrefix: 'home', keys });

    const { settings, mqtt } = await deviceCloudOptions(shadow(Buffer.from(`\ufeff${copy}`, 'utf16le')));

    expect(settings.DEVICE_CLOUD).toMatchObject({ endpoint: 'iot.localhost', topicPrefix: 'home', keys });
    expect(mqtt.port).toBe(1883);
  });

  test.each([
    [{ shadow: 'keys.json' }, '--shadow needs --device-cloud shadow'],
    [{ mqttPort: 0 }, '--mqtt-port needs --device-cloud shadow or iot'],
    [
      { deviceCloud: 'iot', deviceCloudUrl: 'http://localhost' },
      '--device-cloud-url needs --device-cloud webhook',
    ],
    [{ deviceCloud: 'iot', topicPrefix: 'a/#' }, 'topicPrefix'],
    [{ deviceCloud: 'shadow', shadow: 'absent.json' }, 'there is no file absent.json'],
    [shadow('[]'), 'must hold an object'],
    [shadow('{"keys": {"brightness": {"range": [1]}}}'), 'keys.brightness.range'],
  ])('refuse what cannot work (%#)', async (flags, message) => {
    await expect(deviceCloudOptions(flags)).rejects.toThrow(message);
  });
});
