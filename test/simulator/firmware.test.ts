import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { localShadows } from '../../simulator/local-iot.ts';
import { serveMqtt } from '../../simulator/mqtt.ts';
import { LOCK } from '../support/devices.ts';
import { playShadow, useMqtt } from '../support/mqtt.ts';
import { errorOf, nameOf, until, useSystem, valuesOf } from '../support/system.ts';

// Firmware that knows nothing of the stack: a stock MQTT client on AWS's shadow topics.

const keys = {
  powerState: { path: 'relay.on', values: { ON: true, OFF: false } },
  brightness: { path: 'level', range: [0, 255] },
  targetSetpoint: { path: 'target', scale: 'CELSIUS', multiplier: 10, step: 5 },
  temperature: { path: 'room', scale: 'CELSIUS', multiplier: 10 },
  thermostatMode: { path: 'mode', values: { HEAT: 1, OFF: 0 } },
  lockState: { path: 'bolt', values: { LOCKED: 'shut', UNLOCKED: 'open', JAMMED: 'stuck' } },
};
const PLUG = { friendlyName: 'Plug', displayCategories: ['SMARTPLUG'], capabilities: ['PowerController'] };
const DIMMER = { ...PLUG, capabilities: ['PowerController', 'BrightnessController'] };
const THERMOSTAT = {
  friendlyName: 'Hall',
  displayCategories: ['THERMOSTAT'],
  capabilities: [
    { interface: 'ThermostatController', configuration: { supportedModes: ['HEAT', 'OFF'] } },
    'TemperatureSensor',
  ],
};
const [ON, OFF] = [{ relay: { on: true } }, { relay: { on: false } }];
const celsius = (value) => ({ value, scale: 'CELSIUS' });

describe('firmware on a device shadow', () => {
  // Before the system's own hooks, so that the clients have left when those clear up.
  const connect = useMqtt(() => server.url);
  let server: Awaited<ReturnType<typeof serveMqtt>>;
  afterAll(() => server.close());
  const rig = useSystem({ settings: { DEVICE_CLOUD: localShadows({ keys }) } });
  beforeAll(async () => {
    server = await serveMqtt(rig.system, { port: 0 });
  });

  const boot = async (thing, state, options) => playShadow(await connect(thing), state, options);
  const desiredOf = (thing) => rig.system.aws.iot.shadows.peek({ thing }).state.desired;
  const believes = (user, deviceId, key, value) =>
    until(async () => {
      await rig.drain();
      return JSON.stringify(user.alexaSees(deviceId)[key]) === JSON.stringify(value);
    });

  async function sold(thing, device, state, options) {
    const firmware = await boot(thing, state, options);
    return { firmware, user: await (await rig.settledCustomer()).owns(thing, device) };
  }

  /** Resolves when the stack has heard that the connection is lost. */
  async function unplug({ client }) {
    const { clientId } = client.options;
    client.stream.destroy();
    await until(() => rig.calls('iot').some(({ url }) => url.endsWith(`/disconnected/${clientId}`)));
    await rig.drain();
  }

  /** Sends a command that nothing answers, and lets Alexa's wait run out. */
  async function unanswered(user, deviceId, directive) {
    const [startedAt, calls] = [rig.clock.now(), rig.awsCalls.length];
    const answer = user.say(deviceId, directive);
    await until(() => rig.awsCalls.slice(calls).some(({ input }) => /awaited/.test(JSON.stringify(input))));
    rig.clock.advance(Math.max(0, startedAt + 6000 - rig.clock.now()));
    return answer;
  }

  test('a plug obeys, and then does not fight its wall switch', async () => {
    const { user, firmware } = await sold('plug', PLUG, OFF);

    const answer = await user.say('plug', 'PowerController.TurnOn');
    expect([valuesOf(answer.context.properties).powerState, firmware.state]).toEqual(['ON', ON]);
    await firmware.report(OFF);

    await believes(user, 'plug', 'powerState', 'OFF');
    expect([firmware.deltas, desiredOf('plug')]).toEqual([[ON], undefined]);
  });

  test('a plug that returns after a command has timed out stays off', async () => {
    const { user, firmware } = await sold('away', PLUG, OFF);
    await unplug(firmware);

    expect(errorOf(await unanswered(user, 'away', 'PowerController.TurnOn'))).toBe('ENDPOINT_UNREACHABLE');
    await believes(user, 'away', 'connectivity', { value: 'UNREACHABLE' });
    const returned = await boot('away', OFF);

    await believes(user, 'away', 'connectivity', { value: 'OK' });
    expect([returned.deltas, returned.state]).toEqual([[], OFF]);
  });

  test('a dimmer is set and adjusted in its own range, and its knob reaches Alexa', async () => {
    const { user, firmware } = await sold('dimmer', DIMMER, { ...ON, level: 255, rssi: -60 });

    await user.say('dimmer', 'BrightnessController.SetBrightness', { brightness: 33 });
    const answer = await user.say('dimmer', 'BrightnessController.AdjustBrightness', { brightnessDelta: 10 });
    expect(valuesOf(answer.context.properties).brightness).toBe(43);
    await firmware.report({ level: 51 });

    await believes(user, 'dimmer', 'brightness', 20);
    expect(firmware.deltas).toEqual([{ level: 84 }, { level: 110 }]);
  });

  test('a thermostat takes Fahrenheit as half degrees Celsius, and reports the room', async () => {
    const { user, firmware } = await sold('hall', THERMOSTAT, { target: 180, room: 175, mode: 0 });

    const answers = [
      await user.say('hall', 'ThermostatController.SetThermostatMode', { thermostatMode: { value: 'HEAT' } }),
      await user.say('hall', 'ThermostatController.SetTargetTemperature', {
        targetSetpoint: { value: 70, scale: 'FAHRENHEIT' },
      }),
    ];
    await firmware.report({ room: 203 });

    await believes(user, 'hall', 'temperature', celsius(20.3));
    expect([answers.map(nameOf), firmware.state]).toEqual([
      ['Response', 'Response'],
      { target: 210, room: 203, mode: 1 },
    ]);
    expect(user.alexaSees('hall').targetSetpoint).toEqual(celsius(21));
  });

  test.each([
    ['shut', 'LOCKED'],
    ['stuck', 'JAMMED'],
  ])('a slow lock defers, and is answered when its bolt is %s', async (bolt, lockState) => {
    const { user, firmware } = await sold(bolt, LOCK, { bolt: 'open' }, { obey: () => undefined });

    expect(nameOf(await unanswered(user, bolt, 'LockController.Lock'))).toBe('DeferredResponse');
    await firmware.report({ bolt });

    const late = await until(async () => (await user.reports()).find((each) => nameOf(each) === 'Response'));
    expect([valuesOf(late.context.properties).lockState, desiredOf(bolt)]).toEqual([lockState, undefined]);
  });

  test('a lock that returns a minute after an Unlock stays shut', async () => {
    const { user, firmware } = await sold('door', LOCK, { bolt: 'shut' });
    await unplug(firmware);
    await unanswered(user, 'door', 'LockController.Unlock');
    expect(desiredOf('door')).toEqual({ bolt: 'open' });

    await rig.settle({ within: 60_000 });
    const returned = await boot('door', { bolt: 'shut' });

    await believes(user, 'door', 'connectivity', { value: 'OK' });
    expect([returned.deltas, await user.stored('door')]).toMatchObject([[], { lockState: 'LOCKED' }]);
  });

  test("a strip's outlets take commands at once, and each has its own button", async () => {
    const firmware = await boot('strip', { o1: 0, o2: 0, o3: 0, o4: 0 });
    const user = await rig.settledCustomer();
    for (const path of Object.keys(firmware.state))
      await user.owns(path, {
        ...PLUG,
        shadow: { thing: 'strip', keys: { powerState: { path, values: { ON: 1, OFF: 0 } } } },
      });

    // The commands get a second to themselves, in which a shadow takes 20 requests.
    rig.clock.advance(2000 - (rig.clock.now() % 1000));

    const answers = await Promise.all(
      ['o1', 'o2', 'o3', 'o4'].map((id) => user.say(id, 'PowerController.TurnOn')),
    );
    expect(answers.map(nameOf)).toEqual(['Response', 'Response', 'Response', 'Response']);
    await rig.settle({ within: 2000, step: 1000 });
    expect(rig.logs().filter(({ level }) => level !== 'INFO')).toEqual([]);
    await firmware.report({ o2: 0 });

    await believes(user, 'o2', 'powerState', 'OFF');
    expect([firmware.state, desiredOf('strip')]).toEqual([{ o1: 1, o2: 0, o3: 1, o4: 1 }, undefined]);
  });
});
