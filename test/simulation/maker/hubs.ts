import type { World } from '../world.ts';
import { pathOf } from './backend.ts';
import { PhysicalDevice } from './physical.ts';

/** A lamp that may connect others, and be connected by another. Every home uses the same ids. */
export class MeshLamp extends PhysicalDevice {
  hub: MeshLamp | undefined;
  isOffline = false;

  constructor(userId: string, number: string) {
    super(userId, 'lamp', number, `lamp${number}`);
  }

  get relationships() {
    return this.hub ? { isConnectedBy: { endpointId: this.hub.id } } : null;
  }

  override get definition() {
    return { ...super.definition, relationships: this.relationships };
  }

  /** The lamp and the hubs above it, as far as they exist. They may form a circle. */
  get chain(): MeshLamp[] {
    const chain: MeshLamp[] = [];
    for (let lamp: MeshLamp = this; lamp?.name && !chain.includes(lamp); lamp = lamp.hub) chain.push(lamp);
    return chain;
  }
}

/** What happens to lamps and their hubs. One lamp has one request under way at a time. */
export class Hubs {
  readonly lamps: readonly MeshLamp[];
  #world: World;

  constructor(world: World, userIds: readonly string[]) {
    this.#world = world;
    this.lamps = userIds.flatMap((userId) => {
      const home = ['1', '2', '3'].map((number) => new MeshLamp(userId, number));
      for (const [index, lamp] of home.entries()) lamp.hub = home[index - 1];
      return home;
    });
  }

  flip(lamp: MeshLamp): Promise<void> {
    lamp.isOffline = !lamp.isOffline;
    const state = { connectivity: lamp.isOffline ? 'UNREACHABLE' : 'OK' };
    return this.#send(lamp, 'POST', '/state', { state, time: this.#world.time.now });
  }

  rewire(lamp: MeshLamp): Promise<void> {
    const others = this.lamps.filter((other) => other.userId === lamp.userId && other !== lamp);
    lamp.hub = this.#world.dice.pick([...others, undefined]);
    return this.#send(lamp, 'PATCH', '', { relationships: lamp.relationships });
  }

  /** The maker reads the lamp and puts it back, while it goes offline or comes back. */
  async roundTrip(lamp: MeshLamp): Promise<void> {
    lamp.isBusy = true;
    const { body } = await this.#world.maker.call('GET', pathOf(lamp), undefined, lamp.about);
    await this.flip(lamp);
    await this.#send(lamp, 'PUT', '', body);
  }

  addOrRemove(lamp: MeshLamp): Promise<void> {
    const { maker } = this.#world;
    this.#count(lamp);
    lamp.isOffline = false;
    return lamp.name ? maker.remove(lamp) : maker.put(lamp);
  }

  async #send(lamp: MeshLamp, method: string, path: string, body: object): Promise<void> {
    const { maker, history } = this.#world;
    lamp.isBusy = true;
    this.#count(lamp);
    history.note(
      lamp.userId,
      `${method} of ${lamp.id} ${method === 'PUT' ? 'as read' : JSON.stringify(body)}`,
    );
    const { status } = await maker.call(method, pathOf(lamp) + path, body, lamp.about);
    if (status >= 300) history.breach('good requests are taken', lamp.about, `${method} got ${status}`);
    lamp.isBusy = false;
  }

  /** A change of a hub is one of each lamp behind it. */
  #count(changed: MeshLamp): void {
    for (const lamp of this.lamps)
      if (lamp === changed || lamp.chain.some(({ hub }) => hub === changed))
        this.#world.households.countChange(lamp);
  }
}
