import { MINUTE, SECOND } from '../engine/scheduler.ts';
import type { World } from '../world.ts';
import { causeOfPost, type PhysicalDevice, type Reading, VALUES } from './physical.ts';
import { Webhook } from './webhook.ts';

/** What a message is news of, at the moment that it arrives. */
type Readings = () => readonly Reading[];

/** The maker's backend. It sends every request again until it is answered, as the docs ask. */
export class Backend {
  readonly webhook: Webhook;
  /** Requests and IoT messages that are not through yet. */
  underWay = 0;
  #world: World;
  #names = 0;

  constructor(world: World) {
    this.#world = world;
    this.webhook = new Webhook(world);
  }

  /** @param importing Brings a new device by an import, with or without a date, unless that is turned down. */
  put(device: PhysicalDevice, importing?: 'dated' | 'undated'): Promise<void> {
    const about = device.name ? [] : [device.about];
    return this.#world.routines.whileChanging(about, this.#put(device, importing));
  }

  async #put(device: PhysicalDevice, importing?: 'dated' | 'undated'): Promise<void> {
    const { dice, history, operator, time } = this.#world;
    const isNew = !device.name;
    if (isNew || dice.chance(0.7)) device.name = device.nameNumbered(++this.#names);
    Object.assign(device, { isBusy: true, isErased: false });
    if (!(isNew && importing && (await operator.importDevice(device, importing === 'dated')))) {
      const { state, readings } =
        isNew || dice.chance(0.5) ? device.sampleAll('definition') : { state: {}, readings: [] };
      history.note(device.about, `the maker puts "${device.name}" ${Object.values(state)}`);
      const body = { ...device.definition, state };
      const { status } = await this.call('PUT', pathOf(device), body, device.about, () => readings);
      for (const reading of readings) reading.isTold = this.#whileAlive(device);
      if (status >= 300) history.breach('good requests are taken', device.about, `PUT got ${status}`);
    }
    Object.assign(device, { isBusy: false, registeredAt: Math.min(device.registeredAt, time.now) });
  }

  async remove(device: PhysicalDevice): Promise<void> {
    const { history, routines, households } = this.#world;
    this.#forget(device);
    households.beginRemoval((_memberId, each) => each === device);
    history.note(device.about, 'the maker deletes it');
    await routines.whileChanging(
      [device.about],
      this.call('DELETE', pathOf(device), undefined, device.about),
    );
    households.takeOffLists(device);
    device.isBusy = false;
  }

  /** Someone acts on the device by hand, or a meter takes a reading. */
  touch(device: PhysicalDevice): Promise<void> {
    const { dice, history, households } = this.#world;
    households.countChange(device);
    if (device.properties.size === 0) return this.#postEvent(device);
    const [key, property] = dice.pick([...device.properties]);
    const values = VALUES[key]?.filter((value) => key !== device.triggerKey || value !== property.value);
    property.set(values ? dice.pick(values) : dice.between(1, 100));
    history.note(device.about, `a hand makes it ${property.value}`);
    return this.post(device, key);
  }

  /** Each has a second of its own, by which it is known at the gateway. A meter posts minutes after the fact. */
  async #postEvent(device: PhysicalDevice): Promise<void> {
    const { dice, routines, time: clock } = this.#world;
    const at = Math.max(device.eventAt + SECOND, clock.now - (clock.now % SECOND));
    device.eventAt = at;
    await clock.sleep(at - clock.now);
    const time = device.kind === 'meter' ? at - dice.pick([0, 10 * MINUTE]) : at;
    const electricityIntervals = [{ usage: at, start: new Date(time - MINUTE).toISOString() }];
    const event =
      device.kind === 'meter'
        ? { name: 'MeasurementsReport', payload: { electricityIntervals } }
        : { name: 'DoorbellPress' };
    const acknowledged = routines.noteEvent(device, at, time);
    if (await this.tell(device, 'events', { id: dice.hex(8), time, ...event }, () => [])) acknowledged();
  }

  async deleteUser(userId: string, devices: readonly PhysicalDevice[]): Promise<void> {
    for (const device of devices) this.#forget(Object.assign(device, { isErased: true }));
    this.#world.history.note(userId, `the maker deletes ${userId}`);
    const { households } = this.#world;
    households.busy.add(userId);
    households.beginRemoval((memberId, device) => memberId === userId || device.userId === userId);
    await this.call('DELETE', `/v1/users/${userId}`, undefined, userId);
    households.busy.delete(userId);
    households.endAllOf(userId);
    for (const device of devices) device.isBusy = false;
  }

  /** One of the device's two writers posts a property as it is now. */
  async post(device: PhysicalDevice, key: string): Promise<void> {
    const { dice, history } = this.#world;
    const time = this.timeAt(device);
    const reading = device.properties.get(key).sample('post', { time });
    const body = { state: { [key]: reading.value }, time, cause: causeOfPost(reading.value) };
    const isTold = this.#whileAlive(device);
    if (!(await this.tell(device, 'state', body, () => [reading]))) return;
    reading.isTold = isTold;
    if (time === undefined || !dice.chance(0.15)) return;
    await this.#world.time.sleep(dice.between(0, 4 * SECOND));
    history.note(device.about, `the answer to the post of ${reading.value} was lost`);
    // A repeat is no news, unless the device was removed in between or it ties with a later post.
    const isFresh = () =>
      !isTold() ||
      device.properties.get(key).readings.some((other) => other !== reading && other.time === time);
    await this.tell(device, 'state', body, () => (isFresh() ? [reading] : []));
  }

  /** The `time` of a message that is written now, if it has one. */
  timeAt(device: PhysicalDevice): number | undefined {
    const { dice, time, options } = this.#world;
    if (!dice.chance(options.timedShare)) return undefined;
    const reading = time.now - dice.pick(device.lags);
    return options.hasWholeSeconds ? reading - (reading % SECOND) : reading;
  }

  /** Sends a device's message by HTTP or IoT, after whatever delay its hub adds. Resolves to whether it was taken. */
  async tell(device: PhysicalDevice, path: string, body: object, readings: Readings): Promise<boolean> {
    const { dice, time, options, lambdas, history } = this.#world;
    this.underWay++;
    await time.sleep(dice.between(1, dice.chance(options.heldUpShare) ? 12 * SECOND : 80));
    const text = JSON.stringify(body, (key, value) =>
      key === 'time' && value ? `${(value - time.now) / SECOND} s` : value,
    );
    history.note(device.about, `${path.split('/')[0]} ${text} arrives`);
    let isTaken = false;
    if (!options.usesIot)
      isTaken =
        (await this.call('POST', `${pathOf(device)}/${path}`, body, device.about, readings)).status === 202;
    else {
      this.#arrive(readings);
      const message = {
        iotTopic: `home/${device.userId}/${device.id}/${path.replace('commands', 'outcomes')}`,
        iotPayload: Buffer.from(JSON.stringify(body)).toString('base64'),
        iotTime: time.now,
      };
      // Lambda runs asynchronous events in any order, and tries each twice more.
      for (let tries = 0; tries < 3 && !isTaken; tries++) {
        await time.sleep(tries * MINUTE + dice.between(1, dice.chance(0.7) ? 50 : 3 * SECOND));
        isTaken = (await lambdas.invoke('ingest', message, device.about)).ending === 'answered';
      }
      if (!isTaken) device.isDeadLettered = true;
    }
    this.underWay--;
    return isTaken;
  }

  async call(
    httpMethod: string,
    path: string,
    body: object | undefined,
    about: string,
    readings: Readings = () => [],
  ) {
    const { lambdas, time, dice, history } = this.#world;
    const event = requestFor(httpMethod, path, body);
    for (;;) {
      await time.sleep(dice.between(1, 20));
      this.#arrive(readings);
      const { answer } = await lambdas.invoke('ingest', event, about);
      if (answer?.statusCode < 500)
        return { status: answer.statusCode, body: answer.body && JSON.parse(answer.body) };
      if (path.includes('/members/')) history.count('shares sent again');
      history.note(about, `${httpMethod} ${path.split('/').slice(3).join('/')} failed, and is sent again`);
      await time.sleep(dice.between(100, 3 * SECOND));
    }
  }

  /** A reading counts only if its device was known from before the reading until now. */
  #whileAlive(device: PhysicalDevice): () => boolean {
    const { life } = device;
    return () => device.life === life;
  }

  #arrive(readings: Readings): void {
    const { now } = this.#world.time;
    for (const reading of readings())
      Object.assign(reading, { firstAt: Math.min(reading.firstAt, now), lastAt: now });
  }

  #forget(device: PhysicalDevice): void {
    Object.assign(device, { name: undefined, registeredAt: Infinity, isBusy: true, life: device.life + 1 });
  }
}

export const pathOf = ({ userId, id }: PhysicalDevice) => `/v1/users/${userId}/devices/${id}`;

export const requestFor = (httpMethod: string, path: string, body: object | undefined) => ({
  httpMethod,
  path,
  body: body && JSON.stringify(body),
  headers: {},
  requestContext: { identity: { userArn: 'maker' } },
});
