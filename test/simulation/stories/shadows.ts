import { Account } from '../amazon/accounts.ts';
import { IotCore } from '../aws/iot-core.ts';
import { MINUTE, SECOND } from '../engine/scheduler.ts';
import { DesiredJudge } from '../judges/desired.ts';
import { pathOf } from '../maker/backend.ts';
import { Firmware } from '../maker/firmware.ts';
import { PhysicalDevice, wasLost } from '../maker/physical.ts';
import type { World } from '../world.ts';

const ROUNDS = 3;
const ACTIONS_EACH_ROUND = 30;

const POWER = { ON: 'on', OFF: 'off' };
const BOLT = { LOCKED: 'shut', UNLOCKED: 'open', JAMMED: 'stuck' };
/** Alexa's 1% is 3 in the shadow. */
const lampKeys = (number: string) => ({
  powerState: { path: `power${number}`, values: POWER },
  brightness: { path: `level${number}`, range: [0, 300] },
});

export const SHADOW_CLOUD = {
  kind: 'shadow',
  endpoint: 'localhost',
  topicPrefix: 'home',
  presence: true,
  keys: { ...lampKeys(''), lockState: { path: 'bolt', values: BOLT } },
};

interface Outlet {
  readonly device: PhysicalDevice;
  readonly firmware: Firmware;
  /** Ends the names of its members, on a thing that it shares. */
  readonly number: string;
}

/** A home whose lamp, lock and strip have shadows, to which the maker's app writes too. */
export class Shadows {
  #world: World;
  #iot: IotCore;
  #judge: DesiredJudge;
  #account = new Account("ann's Alexa", 'NA');
  #outlets: Outlet[];

  constructor(world: World) {
    this.#world = world;
    this.#iot = new IotCore(world);
    this.#judge = new DesiredJudge(world, this.#iot);
    world.network.serveShadow = (input) => this.#iot.serve(input);
    // The worst moment for the app to write is between a Lambda's read and its update.
    this.#iot.onRead = (name) => {
      const outlet = this.#outlets.find(({ firmware }) => firmware.thing === name);
      if (world.dice.chance(0.1)) this.desire(outlet);
      // A command makes two calls between its read and its update, which then lands late.
      if (!this.#judge.isCalm && world.dice.chance(0.1))
        world.weather.afterCalls(2, () => Object.assign(world.weather, { next: 'late' }));
    };
    const thing = (name: string, state) => new Firmware(world, this.#iot, name, state);
    const strip = thing('strip', { power1: 'off', level1: 150, power2: 'off', level2: 150 });
    this.#outlets = [
      ['lamp', '', thing('ann-lamp', { power: 'off', level: 150 })],
      ['lock', '', thing('ann-lock', { bolt: 'shut' })],
      ['lamp', '1', strip],
      ['lamp', '2', strip],
    ].map(([kind, number, firmware]) => ({
      device: new PhysicalDevice('ann', kind, number),
      firmware,
      number,
    }));
    world.devices.push(...this.#outlets.map(({ device }) => device));
    world.accounts.push(this.#account);
  }

  async tell(): Promise<void> {
    const { alexa, weather, time, history, dice } = this.#world;
    for (const outlet of this.#outlets) await this.put(outlet);
    await alexa.link(this.#account, 'ann', true);
    await time.sleep(2 * MINUTE);
    for (let round = 0; round < ROUNDS && history.breaches.length === 0; round++) {
      this.#judge.isCalm = dice.chance(0.3);
      if (!this.#judge.isCalm) weather.storm();
      await this.#act();
      await time.sleep(dice.between(0, 40 * SECOND));
      weather.calm();
      do await time.sleep(10 * MINUTE);
      while (this.#iot.underWay > 0);
      this.#judge.judgeAtRest();
      for (const outlet of this.#outlets) await this.#judgeView(outlet);
    }
  }

  async #act(): Promise<void> {
    const { dice, time, weather, history } = this.#world;
    const weights = { command: 8, touch: 5, desire: 3, chatter: 1, put: 1, drop: 2, connect: 3 };
    const work = [];
    let focus = this.#outlets[0];
    for (let step = 0; step < ACTIONS_EACH_ROUND; step++) {
      await time.sleep(dice.between(0, dice.pick([100, SECOND, 3 * SECOND, 12 * SECOND])));
      if (!this.#judge.isCalm && dice.chance(0.03))
        weather.outage(
          dice.pick(['iot', 'sqs', 'dynamodb'] as const),
          dice.pick(['hang', 'fail'] as const),
          dice.between(3, 90) * SECOND,
        );
      if (dice.chance(0.4)) focus = dice.pick(this.#outlets);
      history.count('actions');
      work.push(this[dice.weighted(weights)](focus));
    }
    await Promise.all(work);
  }

  command({ device, firmware, number }: Outlet) {
    const { dice, alexa } = this.#world;
    const brightness = 2 * dice.between(0, 49) + 1;
    const [member, directive, payload] = dice.pick(
      device.kind === 'lock'
        ? ['Lock', 'Unlock'].map((name) => ['bolt', `LockController.${name}`])
        : [
            ['power', 'PowerController.TurnOn'],
            ['power', 'PowerController.TurnOff'],
            ['level', 'BrightnessController.SetBrightness', { brightness }],
          ],
    );
    // A brightness also switches the lamp on.
    for (const each of [member, 'power']) this.#judge.noteCommand(firmware.thing, each + number);
    return alexa.say(this.#account, device.id, `Alexa.${directive}`, payload);
  }

  /** A dial that is turned reports several times within a moment. */
  async touch(outlet: Outlet): Promise<void> {
    const { dice, time } = this.#world;
    do {
      outlet.firmware.change(this.#anyChange(outlet));
      await time.sleep(dice.between(1, 20));
    } while (dice.chance(0.5));
  }

  chatter({ firmware }: Outlet): void {
    firmware.change({ rssi: -this.#world.dice.between(30, 90) });
  }

  /** The maker's app, which now and then takes its value back. */
  desire(outlet: Outlet): void {
    const { thing } = outlet.firmware;
    const [[member, value]] = Object.entries(this.#anyChange(outlet));
    const desired = { [member]: this.#world.dice.chance(0.4) ? null : value };
    if (this.#iot.broker.shadows.update({ thing }, { state: { desired } }).status === 200)
      this.#judge.noteUpdate('app', thing, desired);
  }

  drop({ firmware }: Outlet): void {
    firmware.disconnect();
  }

  connect({ firmware }: Outlet): void {
    firmware.connect();
  }

  async put({ device, firmware, number }: Outlet): Promise<void> {
    const { maker, history, time } = this.#world;
    device.name = device.nameNumbered(0);
    const shadow = number ? { thing: firmware.thing, keys: lampKeys(number) } : undefined;
    const { status } = await maker.call(
      'PUT',
      pathOf(device),
      { ...device.definition, shadow },
      device.about,
    );
    if (status >= 300) history.breach('good requests are taken', device.about, `PUT got ${status}`);
    device.registeredAt = Math.min(device.registeredAt, time.now);
  }

  #anyChange({ device, number }: Outlet): object {
    const { dice } = this.#world;
    if (device.kind === 'lock') return { bolt: dice.pick(['shut', 'open']) };
    return dice.chance(0.5)
      ? { [`power${number}`]: dice.pick(['on', 'off']) }
      : { [`level${number}`]: 6 * dice.between(1, 50) };
  }

  /** The table and Alexa have what the shadow has in `reported`, and know whether the thing is online. */
  async #judgeView({ device, firmware, number }: Outlet): Promise<void> {
    const { maker, history } = this.#world;
    const { reported } = this.#iot.broker.shadows.peek({ thing: firmware.thing }).state;
    const nameOf = (values, value) => Object.keys(values).find((name) => values[name] === value);
    const truth = {
      connectivity: firmware.isOnline ? 'OK' : 'UNREACHABLE',
      ...(device.kind === 'lock'
        ? { lockState: nameOf(BOLT, reported.bolt) }
        : {
            powerState: nameOf(POWER, reported[`power${number}`]),
            brightness: reported[`level${number}`] / 3,
          }),
    };
    const { state } = (await maker.call('GET', pathOf(device), undefined, device.about)).body;
    for (const [key, value] of Object.entries(truth)) {
      const breach = (who: string, found: unknown) =>
        history.breach('the last known values', device.about, `${who} has ${key} ${found}, not ${value}`);
      const known = this.#account.view.devices.get(device.id).values.get(key);
      const seen = known.value.value ?? known.value;
      history.count('values judged');
      if (state[key] !== value) breach('the table', state[key]);
      else if (seen !== value && !(known.command && wasLost(known.command))) breach('Alexa', seen);
    }
  }
}
