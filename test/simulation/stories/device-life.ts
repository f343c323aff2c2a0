import { Account } from '../amazon/accounts.ts';
import { MINUTE, SECOND } from '../engine/scheduler.ts';
import { HubJudge } from '../judges/hubs.ts';
import { Hubs } from '../maker/hubs.ts';
import type { PhysicalDevice } from '../maker/physical.ts';
import { Sales } from '../maker/sales.ts';
import type { World } from '../world.ts';

const USERS = ['ann', 'bob', 'cat'];
const ROUNDS = 3;
const ACTIONS_EACH_ROUND = 25;
const QUIET = 40 * MINUTE;

/** Through storms, a lock is sold from home to home, and hubs come, go and fail. In the end all users are deleted. */
export class DeviceLife {
  #world: World;
  #sales: Sales;
  #hubs: Hubs;

  constructor(world: World) {
    this.#world = world;
    this.#sales = new Sales(world, USERS);
    this.#hubs = new Hubs(world, USERS.slice(0, 2));
    world.devices.push(...this.#sales.locks, ...this.#hubs.lamps);
    world.accounts.push(...USERS.map((userId) => new Account(`${userId}'s Alexa`, 'NA')));
  }

  async tell(): Promise<void> {
    const { accounts, alexa, maker, households, weather, time, judge, history, dice, devices } = this.#world;
    const [sales, { lamps }] = [this.#sales, this.#hubs];
    const hubJudge = new HubJudge(this.#world);
    for (const [index, userId] of USERS.entries()) await alexa.link(accounts[index], userId, true);
    await Promise.all([...lamps.map((lamp) => maker.put(lamp)), sales.sell([sales.locks[0]])]);
    // Cat is a guest of both homes with lamps, so the lamps' ids collide. Any buyer but Ann may be the seller's guest.
    for (const [ownerId, memberId] of [
      ['ann', 'cat'],
      ['bob', 'cat'],
      ['ann', 'bob'],
    ])
      await households.share(ownerId, memberId);

    for (let round = 0; round < ROUNDS && history.breaches.length === 0; round++) {
      await time.sleep(2 * MINUTE);
      if (dice.chance(0.9)) weather.storm();
      await this.#act();
      if (dice.chance(0.6)) await this.#endQuietly();
      await this.#rest();
      await sales.close();
      // Those reads may thaw an instance that was frozen with a message on its way.
      await time.sleep(2 * MINUTE);
      await judge.judgeAtRest();
      hubJudge.judgeAtRest(lamps);
    }

    weather.storm();
    const leaving = USERS.map(async (userId) => {
      await time.sleep(dice.between(0, MINUTE));
      await maker.deleteUser(
        userId,
        devices.filter((device) => device.userId === userId),
      );
    });
    await Promise.all(leaving);
    await this.#rest();
    for (const userId of USERS) judge.judgeErasure(userId);
  }

  async #act(): Promise<void> {
    const { dice, time } = this.#world;
    const underWay = [];
    for (let step = 0; step < ACTIONS_EACH_ROUND; step++) {
      await time.sleep(dice.between(0, dice.pick([100, SECOND, 12 * SECOND])));
      const lamp = dice.pick(this.#hubs.lamps);
      const action = dice.weighted({ sell: 3, flip: 5, rewire: 1, roundTrip: 1, addOrRemove: 1 });
      if (action === 'sell') underWay.push(this.#sell());
      else if (!lamp.isBusy) underWay.push(this.#hubs[lamp.name ? action : 'addOrRemove'](lamp));
    }
    await Promise.all(underWay);
  }

  /** To one buyer, or to two at once. Everyone tries the lock during the sale, and again after it. */
  async #sell(): Promise<void> {
    const { dice } = this.#world;
    const sales = this.#sales;
    if (sales.isOpen) return;
    const buyers = new Set([dice.pick(sales.locks), ...(dice.chance(0.4) ? [dice.pick(sales.locks)] : [])]);
    await Promise.all([this.#tryLock(), sales.sell([...buyers]).then(() => this.#tryLock())]);
  }

  /** In a storm, the next action often mends what a fault has broken. So each round ends with two faults that stand alone. */
  async #endQuietly(): Promise<void> {
    const { dice, weather, time } = this.#world;
    weather.calm();
    await time.sleep(6 * MINUTE);
    const hub = dice.pick(
      this.#hubs.lamps.filter((lamp) => this.#hubs.lamps.some((each) => each.hub === lamp)),
    );
    if (hub?.name) {
      this.#killAfterWriteTo(hub);
      await this.#hubs.flip(hub);
      await time.sleep(MINUTE);
    }
    const lock = dice.pick(this.#sales.locks);
    if (dice.chance(0.5)) this.#killAfterWriteTo(lock);
    else
      weather.afterCalls(dice.between(1, 16), () => {
        weather.next = dice.pick(['kill', 'kill', 'late'] as const);
      });
    await this.#sales.sellOnce(lock);
  }

  #killAfterWriteTo({ userId, id }: PhysicalDevice): void {
    const { tables, weather } = this.#world;
    const { onWrite } = tables;
    tables.onWrite = (row) => {
      onWrite(row);
      if (row.pk !== `user#${userId}` || row.sk !== `device#${id}`) return;
      tables.onWrite = onWrite;
      weather.next = 'kill';
    };
  }

  /** Under each id that an account knows the lock by, or has known it by. */
  #tryLock(): Promise<unknown> {
    const { accounts, alexa, dice } = this.#world;
    const tries = accounts.flatMap((account) => {
      const ids = new Set(['door', ...this.#sales.locks.flatMap((lock) => account.view.idsOf(lock))]);
      return [...ids].map((id) => dice.chance(0.6) && alexa.say(account, id, 'Alexa.LockController.Unlock'));
    });
    return Promise.all(tries);
  }

  async #rest(): Promise<void> {
    const { time, dice, weather, maker } = this.#world;
    await time.sleep(dice.between(0, 40 * SECOND));
    weather.calm();
    while (maker.underWay > 0) await time.sleep(10 * SECOND);
    await time.sleep(QUIET);
  }
}
