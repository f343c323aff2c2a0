import type { Call } from '../aws/network.ts';
import { SECOND } from '../engine/scheduler.ts';
import type { World } from '../world.ts';
import { type PhysicalDevice, type Reading, wasLost } from './physical.ts';

export const PIN = '0719';

/** How the maker takes commands, notices and pull discovery, at its webhook or from IoT. */
export class Webhook {
  readonly lastNotice = new Map<string, string>();
  /** By user: when the notice of their deletion last came. */
  readonly deletionHeardAt = new Map<string, number>();
  #world: World;

  constructor(world: World) {
    this.#world = world;
  }

  async serve({ body }, call: Call) {
    const message = JSON.parse(body);
    if (call.fault === 'stray') {
      this.missed(message, call);
      return { status: 502, body: '<html>Bad gateway</html>' };
    }
    if (message.type === 'discover') return this.#list(message.userId, call);
    if (message.type !== 'command') return this.#notice(message);
    const manner = this.#world.dice.weighted(this.#world.options.manners);
    const device = this.#deviceOf(message, call, manner !== 'refused');
    if (manner === 'refused') return { status: 200, body: this.#refusal(device, message) };
    if (manner === 'byState' && device.kind !== 'panel') return this.#answerByState(device, message, call);
    if (manner !== 'prompt') {
      void this.#answerLate(device, message, call);
      return { status: manner === 'late' ? 202 : 504 };
    }
    await this.#world.time.sleep(this.#world.options.webhookDelay + this.#world.dice.between(5, 400));
    const { outcome, readings } = this.#act(device, message, call);
    const { life, isRegistered } = device;
    for (const reading of readings) {
      reading.isTold = () =>
        isRegistered && device.life === life && call.isAnswered === true && !wasLost(call.invocation);
      if (outcome.state)
        Object.defineProperty(Object.assign(reading, { firstAt: this.#world.time.now }), 'lastAt', {
          get: () => call.endedAt ?? reading.firstAt,
        });
    }
    return { status: 200, body: outcome };
  }

  published(message, call: Call): void {
    if (message.type === 'command') void this.#answerLate(this.#deviceOf(message, call), message, call);
    else this.#notice(message);
  }

  /** A command that left, and of which the maker knows nothing. Its sender cannot tell that. */
  missed(message, call: Call): void {
    if (message.type === 'command') this.#deviceOf(message, call, false);
  }

  #deviceOf(
    { userId, actorId, deviceId, desired },
    { leftAt, invocation }: Call,
    isTaken = true,
  ): PhysicalDevice {
    const device = this.#world.deviceAt(userId, deviceId);
    this.#world.access.noteDirective(invocation, { commanded: { actorId, device } });
    const { life, isRegistered } = device;
    const isKnown = () =>
      isTaken &&
      isRegistered &&
      device.life === life &&
      invocation.ending !== 'killed' &&
      !wasLost(invocation);
    for (const key of Object.keys(desired))
      device.properties.get(key)?.commands.push({ leftAt, directive: invocation, isKnown });
    return device;
  }

  async #answerLate(device: PhysicalDevice, command, call: Call): Promise<void> {
    const { dice, time, maker } = this.#world;
    await time.sleep(dice.between(5, dice.chance(0.7) ? 400 : 8 * SECOND));
    const { life, isRegistered } = device;
    const { outcome, readings } = this.#act(device, command, call);
    if (dice.chance(this.#world.options.lostOutcomeShare)) {
      for (const reading of readings) reading.lastAt = 0;
      return;
    }
    const isStated = outcome.state !== undefined;
    if (!(await maker.tell(device, `commands/${command.id}`, outcome, () => (isStated ? readings : []))))
      return;
    for (const reading of readings)
      reading.isTold = () => isRegistered && device.life === life && (isStated || !wasLost(call.invocation));
  }

  /** The maker cannot tie a change to a command, and only posts state. An offline device does nothing. */
  async #answerByState(device: PhysicalDevice, command, call: Call) {
    const { dice, time, maker, options, completion } = this.#world;
    const posted = completion.noteCommand(device, command.desired, call);
    const obey = async (longest: number) => {
      await time.sleep(options.webhookDelay + dice.between(5, longest));
      if (dice.chance(options.lostOutcomeShare)) return;
      // A post that ends the command also confirms `desired`, as of when the command left.
      for (const reading of this.#act(device, command, call).readings)
        Object.assign(reading, { time: undefined, firstAt: call.leftAt, lastAt: call.leftAt });
      await Promise.all(Object.keys(command.desired).map((key) => maker.post(device, key)));
      posted();
    };
    if (dice.chance(options.overtakingShare)) await obey(400);
    else void obey(dice.pick([400, 8 * SECOND]));
    return { status: 202, body: { completeOn: 'state' } };
  }

  /** Moves the device. Gives the outcome, with or without its state. */
  #act(device: PhysicalDevice, command, { leftAt }: Call): { outcome; readings: Reading[] } {
    const { dice, history, maker, options } = this.#world;
    if (device.kind === 'panel') return { outcome: this.#refusal(device, command), readings: [] };
    const isJammed = device.kind === 'lock' && dice.chance(0.2);
    const state = isJammed ? { lockState: 'JAMMED' } : command.desired;
    history.note(device.about, `${command.name} makes it ${Object.values(state)}`);
    this.#world.households.countChange(device);
    const isStated = isJammed || dice.chance(0.4);
    const time = isStated ? maker.timeAt(device) : undefined;
    const dates = isStated ? { time } : { firstAt: leftAt, lastAt: leftAt };
    const readings = Object.entries(state).map(([key, value]) => {
      const property = device.properties.get(key);
      property.set(value);
      if (dice.chance(options.echoShare)) void maker.post(device, key);
      return property.sample('command', { leftAt, ...dates });
    });
    return { outcome: isStated ? { state, time } : {}, readings };
  }

  /** The device does nothing, and the maker says so in one of the ways that makers do. */
  #refusal({ kind }: PhysicalDevice, { payload }) {
    if (kind === 'panel')
      return {
        error: { type: 'UNAUTHORIZED', message: `PIN "${payload.authorization.value}" is wrong` },
        payload,
      };
    return this.#world.dice.pick([
      { error: { type: 'ENDPOINT_UNREACHABLE' } },
      { success: false },
      { errors: ['offline'] },
    ]);
  }

  async #list(userId: string, { leftAt }: Call) {
    const { devices, dice, time, history } = this.#world;
    const listed = devices
      .filter((device) => device.userId === userId && device.name)
      .map((device) => ({
        deviceId: device.id,
        ...device.definition,
        state: device.sampleAll('definition', { firstAt: leftAt, lastAt: leftAt }).state,
      }));
    history.note(
      userId,
      `the maker lists ${listed.map(({ friendlyName, state }) => `"${friendlyName}" ${Object.values(state)}`).join(', ')}`,
    );
    await time.sleep(dice.between(5, 3 * SECOND));
    return { status: 200, body: { devices: listed } };
  }

  #notice({ type, userId, reason }) {
    this.#world.history.note(userId, `the maker hears "${type}"`);
    this.lastNotice.set(userId, type);
    if (reason === 'user_deleted') this.deletionHeardAt.set(userId, this.#world.time.now);
    return { status: 204 };
  }
}
