import type { World } from '../world.ts';
import { pathOf, requestFor } from './backend.ts';
import { PhysicalDevice } from './physical.ts';

/** One lock with one id, as it is under one of the users who may buy it. */
export class ResoldLock extends PhysicalDevice {
  constructor(userId: string) {
    super(userId, 'lock', '', 'door');
  }

  override get definition() {
    return { ...super.definition, exclusive: true };
  }
}

/** Sells one lock from user to user, and tells the judges who has lost it. */
export class Sales {
  readonly locks: readonly ResoldLock[];
  /** A sale is under way, or one has failed and nobody knows yet what came of it. */
  isOpen = false;
  #world: World;
  #names = 0;

  constructor(world: World, userIds: readonly string[]) {
    this.#world = world;
    this.locks = userIds.map((userId) => new ResoldLock(userId));
  }

  /** Each buyer's PUT is sent until it is answered. The seller may be renaming the lock meanwhile. */
  async sell(buyers: readonly ResoldLock[]): Promise<void> {
    const { maker, history, access, time, dice } = this.#world;
    const seller = this.locks.find(({ name }) => name);
    const mayRename = seller && !buyers.includes(seller) && dice.chance(0.5);
    const renaming = mayRename && this.#rename(seller);
    this.#begin(buyers);
    const buying = buyers.map(async (lock) => {
      await time.sleep(dice.between(0, 150));
      const { body, readings } = this.#offer(lock);
      const { status } = await maker.call('PUT', pathOf(lock), body, lock.about, () => readings);
      history.note('', `${lock.userId}'s PUT of the lock gets ${status}`);
      if (status === 409 && buyers.length > 1) history.count('sales lost');
      else if (status >= 300) history.breach('good requests are taken', lock.about, `PUT got ${status}`);
      for (const other of this.locks) if (!buyers.includes(other) && status < 300) access.noteLoss(other);
    });
    await Promise.all([...buying, renaming]);
    const owners = await this.close();
    if (owners.length === 0 || !buyers.includes(owners[0]))
      history.breach('one owner', '', 'no buyer has the lock');
  }

  /** The maker sends the PUT only once, and looks much later. */
  async sellOnce(lock: ResoldLock): Promise<void> {
    const { lambdas, time, history } = this.#world;
    this.#begin([lock]);
    const { body, readings } = this.#offer(lock);
    for (const reading of readings) Object.assign(reading, { firstAt: time.now, lastAt: time.now });
    const { answer } = await lambdas.invoke('ingest', requestFor('PUT', pathOf(lock), body), lock.about);
    history.note('', `${lock.userId}'s only PUT of the lock gets ${answer?.statusCode}`);
    if (answer?.statusCode < 300) await this.close();
    else history.count('sales abandoned');
  }

  /** Asks who has the lock now. */
  async close(): Promise<ResoldLock[]> {
    const { maker, history, access, time } = this.#world;
    for (const lock of this.locks) {
      lock.name = (await maker.call('GET', pathOf(lock), undefined, lock.about)).body.friendlyName;
      if (lock.name) lock.registeredAt = time.now;
      else access.noteLoss(lock);
    }
    const owners = this.locks.filter(({ name }) => name);
    if (owners.length > 1)
      history.breach('one owner', '', `${owners.map(({ userId }) => userId)} have the lock`);
    this.isOpen = false;
    return owners;
  }

  #begin(buyers: readonly ResoldLock[]): void {
    const { households, history, access } = this.#world;
    this.isOpen = true;
    history.count('sales');
    for (const lock of this.locks) {
      if (lock.name || buyers.includes(lock)) households.countChange(lock);
      Object.assign(lock, { registeredAt: Infinity, life: lock.life + 1 });
    }
    for (const lock of buyers) access.notePurchase(lock);
  }

  #offer(lock: ResoldLock) {
    const { state, readings } = lock.sampleAll('definition');
    const friendlyName = lock.nameNumbered(++this.#names);
    this.#world.history.note('', `the maker puts the lock as "${friendlyName}"`);
    return { body: { ...lock.definition, friendlyName, state }, readings };
  }

  async #rename(lock: ResoldLock): Promise<void> {
    const { maker, time, dice, households } = this.#world;
    await time.sleep(dice.between(0, 300));
    households.countChange(lock);
    await maker.call('PATCH', pathOf(lock), { friendlyName: lock.nameNumbered(++this.#names) }, lock.about);
  }
}
