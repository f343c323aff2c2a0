import { Account } from '../amazon/accounts.ts';
import { MINUTE } from '../engine/scheduler.ts';
import { PhysicalDevice } from '../maker/physical.ts';
import type { World } from '../world.ts';

const HOUR = 60 * MINUTE;
const HOURS_COUNTED = 12;
const HOURS_WITH_TRIGGERS = 4;
/** A fresh trigger is tried once, in case the fault is over. After a 401 that is a call, a refresh and a second call. */
const CALLS_FOR_A_TRIGGER = 3;

const refusal = (status: number, code: string) => ({ status, body: { payload: { code } } });

/** Each is a service and its answer. With no answer, it hangs. */
const FAULTS = [
  ['NA', refusal(401, 'INVALID_ACCESS_TOKEN_EXCEPTION')],
  ['NA', refusal(403, 'SKILL_DISABLED_EXCEPTION')],
  ['NA', refusal(403, 'INSUFFICIENT_PERMISSION_EXCEPTION')],
  ['NA', refusal(429, 'THROTTLING_EXCEPTION')],
  ['NA', undefined],
  ['lwa', { status: 401, body: { error: 'invalid_client' } }],
  ['lwa', undefined],
  ['webhook', { status: 401 }],
] as const;

export const LASTING_SEEDS = 2 * FAULTS.length;

/** A fault begins, and lamps and meters change once. After a day the calls are counted, and then the fault is mended. */
export class Lasting {
  #world: World;
  #seed: number;

  /** The seed picks the fault, and whether it hits one home or enough of them to look like an outage. */
  constructor(world: World, seed: number) {
    this.#world = world;
    this.#seed = seed - 1;
  }

  async tell(): Promise<void> {
    const { devices, accounts, maker, alexa, time, weather, servers, history, judge, routines } = this.#world;
    const [service, answer] = FAULTS[this.#seed % FAULTS.length];
    const users = Math.floor(this.#seed / FAULTS.length) % 2 === 0 ? ['ann'] : ['ann', 'bob', 'cat'];
    for (const userId of users) {
      const own = ['1', '2'].map((number) => new PhysicalDevice(userId, 'lamp', number));
      own.push(...['meter', 'window', 'bell'].map((kind) => new PhysicalDevice(userId, kind)));
      devices.push(...own);
      for (const device of own) await maker.put(device);
      accounts.push(new Account(`${userId}'s Alexa`, 'NA'));
      await alexa.link(accounts.at(-1), userId, true);
    }
    await time.sleep(2 * HOUR);

    if (answer)
      servers[service].serve = (_request, call) => {
        routines.noteFault(service, call);
        return answer;
      };
    else weather.outage(service, 'hang', 100 * HOUR);
    history.count('minutes without a gateway', 52 * 60);
    if (service === 'webhook')
      for (const account of accounts) await alexa.link(account, account.link.userId, true);
    const triggering = devices.filter(({ kind }) => kind === 'window' || kind === 'bell');
    const others = devices.filter((device) => !triggering.includes(device));
    await Promise.all(others.map((device) => maker.touch(device)));
    await time.sleep(24 * HOUR);
    await this.#judgeCost('with no change', HOURS_COUNTED, []);
    // A webhook's fault is not in the way of reports, which cost what they always do.
    if (service !== 'webhook') {
      await this.#judgeCost('with changes', HOURS_COUNTED, others);
      await this.#judgeCost('with triggers', HOURS_WITH_TRIGGERS, triggering, CALLS_FOR_A_TRIGGER);
    }

    Reflect.deleteProperty(servers[service], 'serve');
    weather.calm();
    await time.sleep(7 * HOUR);
    await judge.judgeAtRest();
  }

  /** Changes each of `changing` once an hour. A grant may cost one call an hour, and `callsEach` for each change. */
  async #judgeCost(name: string, hours: number, changing: PhysicalDevice[], callsEach = 0): Promise<void> {
    const { accounts, maker, time, history } = this.#world;
    const calls = () => history.counts['calls to Amazon and the maker'];
    const before = calls();
    for (let hour = 0; hour < hours; hour++)
      await Promise.all([time.sleep(HOUR), ...changing.map((device) => maker.touch(device))]);
    const cost = calls() - before;
    history.count(`calls after a day, ${name}`, cost);
    if (cost > hours * (accounts.length + callsEach * changing.length))
      history.breach(
        'quiet at rest',
        '',
        `${cost} calls in ${hours} hours ${name}, for ${accounts.length} grants`,
      );
  }
}
