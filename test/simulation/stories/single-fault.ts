import { Account } from '../amazon/accounts.ts';
import { MINUTE, SECOND } from '../engine/scheduler.ts';
import { PhysicalDevice } from '../maker/physical.ts';
import type { World } from '../world.ts';

interface Home {
  readonly world: World;
  readonly account: Account;
  readonly lamp: PhysicalDevice;
  readonly window: PhysicalDevice;
  /** From here on, calls are counted towards the fault. */
  aim(): void;
}

const dim = ({ world, account, lamp }: Home, brightness: number) =>
  world.alexa.say(account, lamp.id, 'Alexa.BrightnessController.SetBrightness', { brightness });

function dimByHand({ world, lamp }: Home, brightness: number) {
  world.households.countChange(lamp);
  lamp.properties.get('brightness').set(brightness);
  return world.maker.post(lamp, 'brightness');
}

async function dimTwiceByHand(home: Home) {
  home.aim();
  for (const brightness of [10, 20]) {
    await dimByHand(home, brightness);
    await home.world.time.sleep(4 * SECOND);
  }
}

const answersLate = ({ world }: Home) => Object.assign(world.options.manners, { prompt: 0, late: 1 });

/** Adds a lock whose maker only knows state, and gives the function that locks it by voice. */
async function lockByState({ world, account }: Home, options: Partial<World['options']>) {
  const lock = new PhysicalDevice('ann', 'lock');
  world.devices.push(lock);
  await world.maker.put(lock);
  await world.time.sleep(MINUTE);
  Object.assign(world.options.manners, { prompt: 0, byState: 1 });
  Object.assign(world.options, { lostOutcomeShare: 0, ...options });
  return () => world.alexa.say(account, lock.id, 'Alexa.LockController.Lock');
}

const SCENES: ((home: Home) => Promise<unknown>)[] = [
  async function linkAfterAGap(home) {
    const { world, account, lamp, aim } = home;
    // A skill event would queue the link's follow-up work a second time.
    world.options.hasSkillEvents = false;
    account.link.isRevoked = true;
    await dimByHand(home, 10);
    await world.time.sleep(MINUTE);
    aim();
    await world.alexa.link(account, lamp.userId, true);
  },
  function slowCommand(home) {
    home.world.options.webhookDelay = 2 * SECOND;
    home.aim();
    return dim(home, 10);
  },
  function lateOutcome(home) {
    answersLate(home);
    home.aim();
    return dim(home, 10);
  },
  async function outcomeOvertakenByHand(home) {
    const { options, time } = home.world;
    answersLate(home);
    Object.assign(options, { heldUpShare: 1, timedShare: 0, lostOutcomeShare: 0 });
    home.aim();
    void dim(home, 30);
    await time.sleep(SECOND);
    Object.assign(options, { heldUpShare: 0, lostOutcomeShare: 1 });
    void dim(home, 40);
    await time.sleep(SECOND);
    await dimByHand(home, 10);
  },
  async function shareFollowsShareOfTheSameId({ world, aim }) {
    const { devices, maker, households, time } = world;
    world.options.hasHouseholds = true;
    devices.push(...['bob', 'cat'].map((ownerId) => new PhysicalDevice(ownerId, 'lock', '', 'door')));
    for (const lock of devices.slice(-2)) await maker.put(lock);
    await households.share('bob', 'ann');
    await time.sleep(10 * SECOND);
    aim();
    await households.unshare('bob', 'ann');
    await households.share('cat', 'ann');
  },
  dimTwiceByHand,
  async function postEndsDeferredCommand(home) {
    const lock = await lockByState(home, { overtakingShare: 0, webhookDelay: 2 * SECOND });
    await lock();
    home.aim();
  },
  async function postOvertakesAcceptance(home) {
    const lock = await lockByState(home, { overtakingShare: 1 });
    home.aim();
    await lock();
  },
  async function oneOfTwoGrantsEnds(home) {
    const { world, account, lamp } = home;
    world.options.hasSkillEvents = false;
    await world.alexa.link(account, lamp.userId, false);
    await world.time.sleep(3 * MINUTE);
    // Both grants refresh now, or their refreshes would use up the calls at which a fault can strike.
    await dimByHand(home, 5);
    await world.time.sleep(10 * SECOND);
    await dimTwiceByHand(home);
    await world.time.sleep(25 * SECOND);
    account.links[0].isRevoked = true;
  },
  async function windowOpensAndShuts({ world, window, aim }) {
    aim();
    await world.maker.touch(window);
    await world.time.sleep(20 * SECOND);
    await world.maker.touch(window);
  },
];

/** A Lambda is killed, the next call lands late, or these services are down for 20 s. */
const FAULTS = ['kill', 'late', ['dynamodb'], ['sqs'], ['dynamodb', 'sqs'], ['NA'], ['lwa']] as const;
const CALLS_COVERED = 20;

export const SINGLE_FAULT_SEEDS = SCENES.length * FAULTS.length * CALLS_COVERED;

/**
 * One thing happens in a quiet home, and one fault follows one of its calls. The seeds go through every combination.
 * In a storm, the next action often mends what a fault has broken before the judge can see it.
 */
export class SingleFault {
  #world: World;
  #seed: number;

  constructor(world: World, seed: number) {
    this.#world = world;
    this.#seed = seed - 1;
  }

  async tell(): Promise<void> {
    const world = this.#world;
    const { devices, accounts, maker, alexa, time, weather, judge } = world;
    const scene = SCENES[this.#seed % SCENES.length];
    const rest = Math.floor(this.#seed / SCENES.length);
    const fault = FAULTS[rest % FAULTS.length];
    const strike = () => {
      if (typeof fault === 'string') weather.next = fault;
      else for (const service of fault) weather.outage(service, 'fail', 20 * SECOND);
    };
    const aim = () => weather.afterCalls(1 + (Math.floor(rest / FAULTS.length) % CALLS_COVERED), strike);

    devices.push(new PhysicalDevice('ann', 'lamp'), new PhysicalDevice('ann', 'window'));
    accounts.push(new Account("ann's Alexa", 'NA'));
    for (const device of devices) await maker.put(device);
    await alexa.link(accounts[0], 'ann', true);
    await time.sleep(3 * MINUTE);
    await scene({ world, account: accounts[0], lamp: devices[0], window: devices[1], aim });
    await time.sleep(MINUTE);
    weather.calm();
    await time.sleep(15 * MINUTE);
    world.completion.judgeAnswered();
    await judge.judgeAtRest();
    await judge.judgeGrants();
  }
}
