import { describe, expect, test } from '@jest/globals';
import { awsCallOf, awsError } from '../../../../simulator/aws/local-aws.ts';
import { ALARM_PANEL, LOCK } from '../../../support/devices.ts';
import { failAws, holdAnswer } from '../../../support/faults.ts';
import { pass } from '../../../support/passing-time.ts';
import { errorOf, LAMP, nameOf, until, valuesOf } from '../../../support/system.ts';
import { home, Thing } from './support.ts';

const silent = () => undefined;
const OUTLETS = ['1', '2', '3', '4'];

export function commandsSuite(rig) {
  const shadowWrites = () => rig.awsCalls.filter(({ action }) => action === 'UpdateThingShadow');

  /** Sends a directive that the device does not answer, and moves time on once the Lambda waits. */
  async function unanswered(user, id, directive, wait, meanwhile = () => {}) {
    rig.awsCalls.length = 0;
    const answer = user.say(id, directive);
    await until(() => rig.awsCalls.some(({ input }) => /awaited/.test(JSON.stringify(input))));
    await meanwhile();
    rig.clock.advance(wait);
    return answer;
  }

  /** A lock that has been told to unlock, and has not yet. */
  async function unlocking(bolt = 'shut') {
    const lock = await home(rig, LOCK, { bolt });
    lock.thing.obey = silent;
    expect(nameOf(await unanswered(lock.user, lock.id, 'LockController.Unlock', 1500))).toBe(
      'DeferredResponse',
    );
    return lock;
  }

  async function strip() {
    const user = await rig.customer();
    const thing = new Thing(rig, { out: { 1: 0, 2: 0, 3: 0, 4: 0 } }, 'power');
    for (const outlet of OUTLETS) {
      const keys = { powerState: { path: `out.${outlet}`, values: { ON: 1, OFF: 0 } } };
      const shadow = { ...thing.shadow, keys };
      await user.owns(outlet, { ...LAMP, capabilities: ['PowerController'], state: undefined, shadow });
    }
    return { user, thing };
  }

  describe('a command', () => {
    test('writes desired, succeeds when reported agrees, and is taken back before Alexa has the answer', async () => {
      const { user, thing, id } = await home(rig);
      const answer = await user.say(id, 'PowerController.TurnOn');
      expect(valuesOf(answer.context.properties)).toMatchObject({ powerState: 'ON', brightness: 50 });
      expect(thing.reported).toEqual({ relay: { on: true }, level: 128 });
      expect(thing.desired).toBeUndefined();
      expect((await user.reports()).map(({ event }) => event.payload.change.cause.type)).toEqual([
        'VOICE_INTERACTION',
      ]);
    });

    test("allows for the mapping's rounding", async () => {
      const dimmer = { ...LAMP, shadow: { keys: { brightness: { path: 'level', range: [0, 10] } } } };
      const { user, thing, id } = await home(rig, dimmer, { relay: { on: true }, level: 1 });
      const answer = await user.say(id, 'BrightnessController.SetBrightness', { brightness: 47 });
      expect([thing.reported.level, valuesOf(answer.context.properties).brightness]).toEqual([5, 50]);
    });

    test('succeeds at once, and writes nothing, if reported agrees and the device is connected', async () => {
      const { user, thing, id } = await home(rig);
      expect(nameOf(await user.say(id, 'PowerController.TurnOff'))).toBe('Response');
      thing.connection.disconnect();
      await pass(rig, 6000);
      expect(errorOf(await user.say(id, 'PowerController.TurnOff'))).toBe('ENDPOINT_UNREACHABLE');
      expect(shadowWrites()).toEqual([]);
    });

    test('for the colour or the white that a lamp had last switches its mode', async () => {
      const mode = (value) => ({ mode: { path: 'work', value } });
      const keys = {
        color: { hue: { path: 'h' }, saturation: { path: 's' }, ...mode('colour') },
        colorTemperatureInKelvin: { path: 'k', ...mode('white') },
      };
      const capabilities = ['PowerController', 'ColorController', 'ColorTemperatureController'];
      const reported = { relay: { on: true }, work: 'white', h: 240, s: 1, k: 2700 };
      const { user, thing, id } = await home(rig, { ...LAMP, capabilities, shadow: { keys } }, reported);
      const color = { hue: 240, saturation: 1, brightness: 1 };
      for (const [directive, payload, work] of [
        ['ColorController.SetColor', { color }, 'colour'],
        ['ColorTemperatureController.SetColorTemperature', { colorTemperatureInKelvin: 2700 }, 'white'],
      ]) {
        rig.clock.advance(2000);
        const answer = await user.say(id, directive, payload);
        expect([thing.reported, thing.desired]).toEqual([{ ...reported, work }, undefined]);
        const { powerState: _power, connectivity: _health, ...shown } = valuesOf(answer.context.properties);
        expect(shown).toEqual(payload);
      }
    });

    test('that steps from an unknown value is refused at once', async () => {
      const keys = { colorTemperatureInKelvin: { path: 'k', mode: { path: 'work', value: 'white' } } };
      const capabilities = ['BrightnessController', 'ColorController', 'ColorTemperatureController'];
      const reported = { work: 'colour', k: 2700, color: { hue: 240, saturation: 1, brightness: 1 } };
      const { user, thing, id } = await home(rig, { ...LAMP, capabilities, shadow: { keys } }, reported);
      const dim = () => user.say(id, 'BrightnessController.AdjustBrightness', { brightnessDelta: -10 });
      rig.awsCalls.length = 0;
      const answers = [
        await user.say(id, 'ColorTemperatureController.IncreaseColorTemperature'),
        await dim(),
      ];
      expect(answers.map(({ event }) => event.payload)).toMatchObject([
        { type: 'NOT_SUPPORTED_IN_CURRENT_MODE', currentDeviceMode: 'COLOR' },
        { type: 'NOT_SUPPORTED_IN_CURRENT_MODE', currentDeviceMode: 'OTHER' },
      ]);
      expect(rig.awsCalls.filter(({ service }) => service === 'iot')).toEqual([]);
      thing.connection.disconnect();
      await pass(rig, 6000);
      expect(errorOf(await dim())).toBe('ENDPOINT_UNREACHABLE');
    });

    test('that succeeds at once does not undo a disconnect that it has just missed', async () => {
      const { user, thing, id } = await home(rig);
      thing.connection.disconnect();
      await rig.drain();
      rig.clock.advance(5000);
      const { arrived, release } = holdAnswer(rig.system.aws.service, ({ body }) =>
        body.includes(`device#${id}`),
      );
      const answer = user.say(id, 'PowerController.TurnOff');
      await arrived;
      await rig.drain();
      rig.clock.advance(10);
      release();
      expect(nameOf(await answer)).toBe('Response');
      expect((await user.stored(id)).connectivity).toBe('UNREACHABLE');
    });

    test('that agrees already still replaces a contrary desired', async () => {
      const { user, thing, id } = await unlocking();
      expect(nameOf(await user.say(id, 'LockController.Lock'))).toBe('Response');
      expect(thing.desired).toEqual({ bolt: 'shut' });
      await pass(rig, 7000);
      expect(thing.desired).toBeUndefined();
    });

    test("for all outlets of a strip stays well within a shadow's 20 requests a second", async () => {
      const { user, thing } = await strip();
      thing.obey = silent;
      rig.awsCalls.length = 0;
      const answers = Promise.all(OUTLETS.map((outlet) => user.say(outlet, 'PowerController.TurnOn')));
      await until(() => shadowWrites().length === OUTLETS.length);
      thing.report(thing.desired);
      expect((await answers).map(nameOf)).toEqual(OUTLETS.map(() => 'Response'));
      expect(rig.awsCalls.filter(({ service }) => service === 'iot')).toHaveLength(8);
      await pass(rig, 2000);
      expect(thing.desired).toBeUndefined();
    });

    test('for one outlet of a strip leaves the others alone', async () => {
      const { user } = await strip();
      await user.say('2', 'PowerController.TurnOn');
      expect([await user.stored('1'), await user.stored('2')]).toMatchObject([
        { powerState: 'OFF' },
        { powerState: 'ON' },
      ]);
    });

    test.each([
      ['a PIN', ALARM_PANEL, 'SecurityPanelController.Disarm', { type: 'FOUR_DIGIT_PIN', value: '1234' }],
      ['no desired', { ...LAMP, capabilities: ['PlaybackController'] }, 'PlaybackController.Play', undefined],
      ['a device without a shadow', { ...LAMP, shadow: false }, 'PowerController.TurnOn', undefined],
    ])('with %s goes over the topics', async (_title, device, directive, authorization) => {
      const { user, thing, id } = await home(rig, device, { armState: 'ARMED_AWAY' });
      thing.connection.subscribe(`alexa/${user.userId}/${id}/commands`, ({ topic, payload }) =>
        thing.connection.publish(topic.replace(/commands$/, `outcomes/${JSON.parse(payload).id}`), {}),
      );
      expect(nameOf(await user.say(id, directive, { authorization }))).toBe('Response');
      expect(shadowWrites()).toEqual([]);
    });
  });

  describe('a lock', () => {
    test.each([
      ['open', 'UNLOCKED'],
      ['stuck', 'JAMMED'],
    ])('is answered later, and its desired taken back, when it reports %s', async (bolt, lockState) => {
      const { user, thing } = await unlocking();
      thing.report({ bolt });
      const answer = (await user.reports()).find((report) => nameOf(report) === 'Response');
      expect(valuesOf(answer.context.properties).lockState).toBe(lockState);
      expect(thing.desired).toBeUndefined();
    });

    test('that was jammed is answered only when it says so again', async () => {
      const { user, thing, id } = await home(rig, LOCK, { bolt: 'stuck' });
      thing.obey = silent;
      rig.clock.advance(2000);
      await unanswered(user, id, 'LockController.Unlock', 1500);
      thing.report({ battery: 80 });
      expect(await user.reports()).toEqual([]);
      thing.report({ bolt: 'stuck' });
      expect((await user.reports()).map(nameOf)).toEqual(['Response']);
    });
  });

  describe('what a command wrote', () => {
    test('is taken back at the deadline, and the rest of desired stays', async () => {
      const { user, thing, id } = await home(rig);
      thing.obey = silent;
      thing.desire({ relay: { timer: 5 } });
      expect(errorOf(await unanswered(user, id, 'PowerController.TurnOn', 6000))).toBe(
        'ENDPOINT_UNREACHABLE',
      );
      expect(thing.desired).toEqual({ relay: { timer: 5 } });
    });

    test('stays for 30 s for a lock, and leaves no item behind', async () => {
      const { thing } = await unlocking();
      await pass(rig, 26_000);
      expect(thing.desired).toEqual({ bolt: 'open' });
      await pass(rig, 4000);
      expect(thing.desired).toBeUndefined();
      expect(JSON.stringify(await rig.system.aws.tables.scan('devices'))).not.toContain(
        `"thing#${thing.id}"`,
      );
    });

    test.each(['shut', 'open'])('is left alone once someone else has written %s', async (bolt) => {
      const { thing } = await unlocking();
      thing.desire({ bolt });
      await pass(rig, 80_000, { step: 5000 });
      expect(thing.desired).toEqual({ bolt });
    });

    test('is left alone if someone else writes between the read and the take-back', async () => {
      const { thing } = await unlocking();
      rig.system.aws.service.interceptor = (request, proceed) => {
        if (awsCallOf(request).action === 'UpdateThingShadow') thing.desire({ bolt: 'shut' });
        return proceed();
      };
      await pass(rig, 35_000, { step: 5000 });
      expect(thing.desired).toEqual({ bolt: 'shut' });
    });

    test('is taken back if it lands after its deadline', async () => {
      const { user, thing, id } = await home(rig);
      thing.obey = silent;
      let land = () => {};
      rig.system.aws.service.interceptor = async (request, proceed) => {
        if (awsCallOf(request).action !== 'UpdateThingShadow') return proceed();
        land = proceed;
        rig.mend();
        return awsError(504, 'GatewayTimeout');
      };
      await unanswered(user, id, 'PowerController.TurnOn', 6000);
      await pass(rig, 15_000, { step: 3000 });
      await land();
      expect(thing.desired).toEqual({ relay: { on: true } });
      await pass(rig, 6000);
      expect(thing.desired).toBeUndefined();
    });

    test('is never written if its take-back cannot be stored', async () => {
      const { user, thing, id } = await home(rig);
      failAws(rig, [{ service: 'sqs' }, { action: 'UpdateItem' }]);
      expect(errorOf(await user.say(id, 'PowerController.TurnOn'))).toBe('INTERNAL_ERROR');
      expect([thing.desired, shadowWrites()]).toEqual([undefined, []]);
    });

    test('is taken back at once when the thing gets a new owner', async () => {
      const { thing, id } = await unlocking();
      await (await rig.customer()).owns(id, LOCK);
      expect(thing.desired).toBeUndefined();
    });
  });
}
