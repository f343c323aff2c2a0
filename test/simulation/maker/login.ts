import type { Call } from '../aws/network.ts';
import { MINUTE, SECOND } from '../engine/scheduler.ts';
import type { World } from '../world.ts';

/** The maker's login server, asked by introspection. */
export class Login {
  #world: World;
  #users = new Map<string, string>();
  #badSpells: { from: number; until: number }[] = [];

  constructor(world: World) {
    this.#world = world;
  }

  signIn(userId: string): string {
    const token = `secret-token-${this.#world.dice.hex(12)}`;
    this.#users.set(token, userId);
    return token;
  }

  /** As some servers do at each refresh. */
  retire(token: string): void {
    this.#users.delete(token);
  }

  isGood(token: string): boolean {
    return this.#users.has(token);
  }

  /** Calls every token inactive for `length`, or else flaps for about as long: short spells, 31 s or more apart. */
  refuseEverything(length: number): void {
    const { time, dice, history } = this.#world;
    const flaps = dice.chance(0.5);
    const lastStart = time.now + (flaps ? Math.max(length, MINUTE) : 0);
    for (let from = time.now; from <= lastStart; ) {
      const until = from + (flaps ? dice.between(SECOND / 10, 15 * SECOND) : length);
      this.#badSpells.push({ from, until });
      const when = `for ${(until - from) / SECOND} s, in ${(from - time.now) / SECOND} s`;
      history.note('', `the login server calls every token inactive ${when}`);
      from = until + dice.between(31, 40) * SECOND;
    }
  }

  serve({ body }, call: Call) {
    if (call.fault === 'stray') return { status: 500 };
    const sub = this.#users.get(new URLSearchParams(body).get('token') ?? '');
    const { now } = this.#world.time;
    const active =
      sub !== undefined && !this.#badSpells.some(({ from, until }) => from <= now && now < until);
    return { status: 200, body: active ? { active, sub, client_id: 'alexa' } : { active } };
  }
}
