import type { IotCore } from '../aws/iot-core.ts';
import { SECOND } from '../engine/scheduler.ts';
import type { World } from '../world.ts';

/** A thing's firmware, as shipped: it obeys each delta, also one that it finds on connecting, and reports each change. */
export class Firmware {
  readonly thing: string;
  readonly state: Record<string, unknown>;
  #world: World;
  #broker: IotCore['broker'];
  #connection;
  #version = 0;

  constructor(world: World, { broker }: IotCore, thing: string, state: Record<string, unknown>) {
    this.#world = world;
    this.#broker = broker;
    this.thing = thing;
    this.state = state;
    this.connect();
  }

  get isOnline(): boolean {
    return this.#connection.isOpen;
  }

  connect(): void {
    const topic = `$aws/things/${this.thing}/shadow`;
    this.#note('connects');
    this.#connection = this.#broker.connect(this.thing);
    this.#connection.subscribe(
      `${topic}/update/delta`,
      ({ payload }) => void this.#obey(JSON.parse(payload)),
    );
    this.#report(this.state);
  }

  disconnect(): void {
    this.#note('goes offline');
    this.#connection.disconnect('CONNECTION_LOST');
  }

  change(members: object): void {
    this.#note(`becomes ${JSON.stringify(members)}`);
    Object.assign(this.state, members);
    this.#report(members);
  }

  async #obey({ state, version }): Promise<void> {
    const { dice, time } = this.#world;
    this.#version = version;
    await time.sleep(dice.between(5, dice.chance(0.8) ? 300 : 8 * SECOND));
    if (version === this.#version) this.change(state.bolt && dice.chance(0.2) ? { bolt: 'stuck' } : state);
  }

  /** It repeats a report that the service has throttled. */
  #report(reported: object): void {
    if (!this.isOnline) return;
    const { status } = this.#broker.shadows.update({ thing: this.thing }, { state: { reported } });
    if (status !== 200) this.#world.time.after(SECOND, () => this.#report(this.state));
  }

  #note(text: string): void {
    this.#world.history.note('', `${this.thing} ${text}`);
  }
}
