import { Account } from '../amazon/accounts.ts';
import { MINUTE, SECOND } from '../engine/scheduler.ts';
import { LATEST_OF_ALL, SERVICES } from '../engine/weather.ts';
import { shareOf } from '../judges/routines.ts';
import { linkFromApp } from '../maker/app.ts';
import { PhysicalDevice } from '../maker/physical.ts';
import { PIN } from '../maker/webhook.ts';
import type { World } from '../world.ts';

const USERS = ['ann', 'bob', 'cat'];
const ROUNDS = 4;
const ACTIONS_EACH_ROUND = 51;
/** Time enough for every backoff, probe and sweep. */
const QUIET = 40 * MINUTE;

/** Three homes live through storms. After each, nobody does anything more, and then the judge looks. */
export class Everyday {
  #world: World;
  #underWay = new Set<Promise<unknown>>();
  /** Users in the middle of a link or a deletion. */
  #busy = new Set<string>();
  /** Deleted users who stay away until the judge has looked, each with the function that brings them back. */
  #gone = new Map<string, () => Promise<void>>();
  #focus: PhysicalDevice;

  constructor(world: World) {
    this.#world = world;
    const { devices, accounts, dice, options } = world;
    for (const userId of USERS) {
      const kinds = [
        'lamp',
        dice.pick(['panel', 'bell', 'bell', 'meter']),
        dice.pick(['window', 'window', 'dryer']),
      ];
      devices.push(...kinds.map((kind) => new PhysicalDevice(userId, kind)));
      devices.push(new PhysicalDevice(userId, 'lock', '', options.idsCollide ? 'door' : undefined));
      accounts.push(new Account(`${userId}'s Alexa`, dice.chance(0.7) ? 'NA' : 'EU'));
    }
    accounts.push(new Account('a guest', 'NA'));
    for (const device of devices) device.lags = [0, dice.between(0, options.slowestClock)];
    this.#focus = devices[0];
  }

  async tell(): Promise<void> {
    const { devices, accounts, maker, alexa, weather, time, judge, history, dice, options } = this.#world;
    if (options.hasVeryLateCalls) weather.veryLateShare = 0.2;
    await Promise.all(devices.map((device) => maker.put(device, options.imports ? 'undated' : undefined)));
    for (const [index, userId] of USERS.entries()) await alexa.link(accounts[index], userId, true);
    if (options.hasHouseholds) await this.#world.households.share('ann', 'bob');
    for (let round = 0; round < ROUNDS && history.breaches.length === 0; round++) {
      await time.sleep(10 * SECOND);
      if (dice.chance(0.9)) weather.storm();
      await this.#act();
      await time.sleep(dice.between(0, 40 * SECOND));
      weather.calm();
      while (this.#underWay.size + maker.underWay > 0) await time.sleep(10 * SECOND);
      await this.#mendVeryLateCalls();
      await time.sleep(QUIET);
      for (const userId of this.#gone.keys()) judge.judgeErasure(userId);
      await judge.judgeAtRest();
      await this.#bringBack();
    }
    if (history.breaches.length === 0) await judge.judgeGrants();
  }

  /** A very late call can leave Alexa or the maker with old news, until the user's next link resyncs all. */
  async #mendVeryLateCalls(): Promise<void> {
    const { weather, time, accounts, devices, alexa, routines, maker, network } = this.#world;
    if (weather.veryLate.size === 0) return;
    const mayHaveOldNotice = weather.veryLate.has('webhook') || weather.veryLate.has('iot');
    weather.veryLate.clear();
    await time.sleep(LATEST_OF_ALL);
    await this.#bringBack();
    // An erasure leaves no item to refuse a write from before it, so the maker deletes such a device again.
    for (const device of devices)
      if (device.isErased && network.writtenVeryLate.has(`user#${device.userId} device#${device.id}`))
        await maker.remove(device);
    network.writtenVeryLate.clear();
    // A user who stays unlinked causes no further notice, so nothing corrects one that landed very late.
    const unlinked = USERS.filter((userId) => !accounts.some(({ link }) => link?.userId === userId));
    if (mayHaveOldNotice) for (const userId of unlinked) maker.webhook.lastNotice.set(userId, 'open');
    for (const account of accounts.filter(({ link }) => link))
      await routines.whileChanging([account.name], alexa.link(account, account.link.userId, true));
  }

  async #bringBack(): Promise<void> {
    for (const comeBack of this.#gone.values()) await comeBack();
    this.#gone.clear();
  }

  async #act(): Promise<void> {
    const { dice, time, weather, login, history, devices } = this.#world;
    const often = () => dice.pick([0, 1, 1, 3]);
    const weights = {
      touch: 12,
      command: 8,
      reportState: 1,
      discover: often(),
      put: 1 + often(),
      remove: often(),
      link: often(),
      disable: often() / 3,
      deleteUser: often() / 4,
      refreshLogin: often() / 2,
      resync: often() / 6,
      importToken: this.#world.options.imports ? 1 : 0,
      ...(this.#world.options.hasHouseholds && { share: 1 + often(), unshare: 1 + often() / 2 }),
    };
    const loginGoesBadAt = dice.between(0, 3 * ACTIONS_EACH_ROUND);
    for (let step = 0; step < ACTIONS_EACH_ROUND; ) {
      await time.sleep(dice.between(0, dice.pick([100, SECOND, 3 * SECOND, 12 * SECOND])));
      if (dice.chance(0.02))
        weather.outage(
          dice.pick(SERVICES),
          dice.pick(['hang', 'fail'] as const),
          dice.between(3, 150) * SECOND,
        );
      if (dice.chance(0.45)) this.#focus = dice.pick(devices);
      const work = this[dice.weighted(weights)](this.#focus);
      if (!work) continue;
      history.count('actions');
      if (step++ === loginGoesBadAt) login.refuseEverything(dice.between(10, 120) * SECOND);
      this.#underWay.add(work);
      void work.then(() => this.#underWay.delete(work));
    }
  }

  // Each action gives nothing if it cannot happen now.

  /** A sensor often changes back within seconds. */
  touch(device: PhysicalDevice) {
    const { dice, maker, time } = this.#world;
    if (!device.isRegistered || device.kind === 'panel') return undefined;
    const changeBack = () => time.sleep(dice.between(100, 5 * SECOND)).then(() => this.touch(device));
    return Promise.all([maker.touch(device), device.triggerKey && dice.chance(0.4) && changeBack()]);
  }

  command(device: PhysicalDevice, account = this.#speakerTo(device)) {
    const { dice, alexa } = this.#world;
    const choices = {
      lamp: [
        ['PowerController.TurnOn'],
        ['PowerController.TurnOff'],
        ['BrightnessController.SetBrightness', { brightness: dice.between(1, 100) }],
      ],
      lock: [['LockController.Lock'], ['LockController.Unlock']],
      panel: [['SecurityPanelController.Disarm', { authorization: { type: 'FOUR_DIGIT_PIN', value: PIN } }]],
    }[device.kind];
    // A former member's Alexa may not have heard yet, and an intruder's does not care.
    const [endpointId = account?.link.userId === device.userId ? undefined : device.id] =
      account?.view.idsOf(device) ?? [];
    if (!account || !endpointId || !choices) return undefined;
    const [directive, payload] = dice.pick(choices);
    return alexa.say(account, endpointId, `Alexa.${directive}`, payload);
  }

  reportState(device: PhysicalDevice) {
    const account = this.#speakerTo(device);
    const { alexa, options } = this.#world;
    // Alexa still lists a device from an earlier backend, and asking for it makes a pull.
    const endpointId = options.usesPull && device.kind === 'lock' ? `${device.userId}-earlier` : device.id;
    return account && alexa.askForState(account, endpointId);
  }

  discover(device: PhysicalDevice) {
    const account = this.#accountOf(device);
    return account?.link.isGranted ? this.#world.alexa.discover(account) : undefined;
  }

  put(device: PhysicalDevice) {
    const { households, maker, options, dice } = this.#world;
    if (device.isBusy) return undefined;
    households.countChange(device);
    return maker.put(device, options.imports && dice.chance(0.5) ? 'dated' : undefined);
  }

  remove(device: PhysicalDevice) {
    if (device.isBusy || !device.name || this.#world.households.busy.has(device.userId)) return undefined;
    this.#world.households.countChange(device);
    return this.#world.maker.remove(device);
  }

  /** All of the owner's devices, or a list, which may take some away. */
  share(device: PhysicalDevice) {
    const { dice, devices, households } = this.#world;
    const own = devices.filter(({ userId }) => userId === device.userId);
    const memberId = dice.pick(USERS.filter((each) => each !== device.userId));
    if (own.some(({ isBusy }) => isBusy)) return undefined;
    const listed = dice.chance(0.5) ? own.filter(() => dice.chance(0.6)) : undefined;
    return this.#changeShare(device, memberId, () => households.share(device.userId, memberId, listed));
  }

  unshare(device: PhysicalDevice) {
    const { dice, households } = this.#world;
    const memberId = dice.pick(USERS.filter((each) => households.has(each, device)));
    if (!memberId) return undefined;
    const remove = () => households.unshare(device.userId, memberId);
    const regret = () => households.shareAndRegret(device.userId, memberId, remove);
    return this.#changeShare(device, memberId, dice.chance(0.4) ? regret : remove);
  }

  /** The member speaks just before the request and just after its answer, and then the device changes. */
  #changeShare(device: PhysicalDevice, memberId: string, request: () => Promise<void>) {
    const { households, dice, routines } = this.#world;
    if (households.busy.has(device.userId) || households.busy.has(memberId)) return undefined;
    const speak = () => {
      const account = this.#accountOf({ userId: memberId });
      return account && dice.chance(0.5) && this.command(device, account);
    };
    return Promise.all([
      speak(),
      routines
        .whileChanging([shareOf(device.userId, memberId)], request())
        .then(() => Promise.all([speak(), this.touch(device)])),
    ]);
  }

  /** A first link, a relink, a second account, or a move to another user. */
  link({ userId }: PhysicalDevice) {
    const { dice, accounts, alexa, options } = this.#world;
    const account = dice.chance(0.7) ? accounts[USERS.indexOf(userId)] : dice.pick(accounts);
    const working = accounts
      .flatMap(({ links }) => links)
      .filter((link) => link.userId === userId && !link.isRevoked);
    // Nothing tells a backend which of too many working grants matter, or of a move without skill events.
    const isMove = account.links.some((link) => link.userId !== userId && !link.isRevoked);
    const others = working.filter((link) => link.account !== account);
    const revokes = working.length >= 3 || (isMove && !options.hasSkillEvents) || dice.chance(0.6);
    if (others.length >= 3) return undefined;
    const isFromApp = options.linksFromApp && revokes && dice.chance(0.5);
    return this.#alone(userId, account, () =>
      isFromApp ? linkFromApp(this.#world, account, userId) : alexa.link(account, userId, revokes),
    );
  }

  /** An account that had linked at an earlier backend, from which it knows the devices by the time of the cutover. */
  importToken({ userId }: PhysicalDevice) {
    const { accounts, operator, alexa, time } = this.#world;
    const account = accounts.find(({ links }) => links.every(({ isRevoked }) => isRevoked));
    const working = accounts
      .flatMap(({ links }) => links)
      .filter((link) => link.userId === userId && !link.isRevoked);
    if (!account || account.link || working.length >= 3) return undefined;
    return this.#alone(userId, account, async () => {
      const link = await operator.importToken(account, userId);
      if (link.isRevoked) return;
      await time.sleep(MINUTE);
      Object.assign(account, { link: Object.assign(link, { isGranted: true }) });
      while (!(await alexa.discover(account))) await time.sleep(5 * SECOND);
    });
  }

  disable(device: PhysicalDevice) {
    const account = this.#accountOf(device);
    return account && this.#alone(device.userId, account, async () => this.#world.alexa.disable(account));
  }

  /** The user is deleted, and comes back with some of their devices: soon, or once the judge has looked. */
  deleteUser({ userId }: PhysicalDevice) {
    const { devices, accounts, maker, alexa, dice, time, history, households, operator, options } =
      this.#world;
    const own = devices.filter((device) => device.userId === userId);
    const linked = accounts.filter(({ link }) => link?.userId === userId);
    if (own.some(({ isBusy }) => isBusy) || linked.length !== 1 || households.busy.has(userId))
      return undefined;
    const [account] = linked;
    const comeBack = async () => {
      await Promise.all(own.map((device) => dice.chance(0.6) && this.put(device)));
      // Whoever disables the skill loses its devices. Otherwise only the old grant can take them away.
      if (dice.chance(0.3)) alexa.disable(account);
      await time.sleep(SECOND);
      await alexa.link(account, userId, false);
    };
    return this.#alone(userId, account, async () => {
      history.count('changes', 2 * own.length);
      account.link.isGranted = false;
      const staysAway = dice.chance(0.4);
      const racesImport = staysAway && options.imports;
      const importing = racesImport && operator.importToken(new Account('an old account', 'NA'), userId);
      households.busy.add(userId);
      for (const device of own) device.isBusy = true;
      await time.sleep(racesImport ? dice.between(0, 200) : 0);
      await this.#world.routines.whileChanging([userId], maker.deleteUser(userId, own));
      if (!staysAway) return time.sleep(dice.between(0, dice.pick([SECOND, MINUTE]))).then(comeBack);
      households.busy.add(userId);
      for (const device of own) device.isBusy = true;
      this.#gone.set(userId, () => {
        households.busy.delete(userId);
        for (const device of own) device.isBusy = false;
        return comeBack();
      });
      await Promise.all([importing, time.sleep(dice.between(0, 3 * MINUTE))]);
      await alexa.askForState(account, own[0].id);
    });
  }

  /** Support asks for a resync. It is rare here, as it would mend what the judge should find. */
  resync({ userId }: PhysicalDevice) {
    this.#world.history.count('resyncs');
    this.#world.households.countLink(userId);
    return this.#world.maker.call('POST', `/v1/users/${userId}/resync`, undefined, userId);
  }

  /** Alexa refreshes the maker's token, and the login server retires the old one under a directive in flight. */
  refreshLogin(device: PhysicalDevice) {
    const { login } = this.#world;
    const link = this.#accountOf(device)?.link;
    if (!link || link.account.isBusy || (this.#world.options.hasSkillEvents && link.isBound === undefined))
      return undefined;
    const inFlight = this.#world.alexa.askForState(link.account, device.id);
    login.retire(link.makerToken);
    link.makerToken = login.signIn(link.userId);
    return inFlight;
  }

  /** An account of the owner's, or of anyone who has ever had the device. */
  #speakerTo(device: PhysicalDevice): Account | undefined {
    const { dice, accounts, households } = this.#world;
    const mayTry = (userId: string) => userId === device.userId || households.hasHadSince(0, userId, device);
    return dice.pick(accounts.filter(({ link }) => link && mayTry(link.userId)));
  }

  #accountOf({ userId }: { userId: string }): Account | undefined {
    return this.#world.dice.pick(this.#world.accounts.filter(({ link }) => link?.userId === userId));
  }

  /** People take a few seconds over these, and do one at a time. */
  #alone(userId: string, account: Account, work: () => Promise<void>) {
    const users = [userId, account.link?.userId ?? userId];
    if (account.isBusy || users.some((each) => this.#busy.has(each) || this.#gone.has(each)))
      return undefined;
    account.isBusy = true;
    for (const each of users) this.#busy.add(each);
    return this.#world.routines.whileChanging([account.name], work()).then(async () => {
      await this.#world.time.sleep(3 * SECOND);
      account.isBusy = false;
      for (const each of users) this.#busy.delete(each);
    });
  }
}
