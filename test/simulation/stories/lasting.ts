import { Account } from '../amazon/accounts.ts';
import { MINUTE } from '../engine/scheduler.ts';
import { PhysicalDevice } from '../maker/physical.ts';
import type { World } from '../world.ts';

const HOUR = 60 * MINUTE;
const HOURS_COUNTED = 12;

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

/** A fault begins, each device changes once, and the fault stays for a day and a half. Then it is mended. */
export class Lasting {
  #world: World;
  #seed: number;

  /** The seed picks the fault, and whether it hits one home or enough of them to look like an outage. */
  constructor(world: World, seed: number) {
    this.#world = world;
    this.#seed = seed - 1;
  }

  async tell(): Promise<void> {
    const { devices, accounts, maker, alexa, time, weather, servers, history, judge } = this.#world;
    const [service, answer] = FAULTS[this.#seed % FAULTS.length];
    const users = Math.floor(this.#seed / FAULTS.length) % 2 === 0 ? ['ann'] : ['ann', 'bob', 'cat'];
    for (const userId of users) {
      const own = ['1', '2'].map((number) => new PhysicalDevice(userId, 'lamp', number));
      devices.push(...own, new PhysicalDevice(userId, 'meter'));
      for (const device of devices.slice(-3)) await maker.put(device);
      accounts.push(new Account(`${userId}'s Alexa`, 'NA'));
      await alexa.link(accounts.at(-1), userId, true);
    }
    await time.sleep(2 * HOUR);

    if (answer) servers[service].serve = () => answer;
    else weather.outage(service, 'hang', 100 * HOUR);
    history.count('minutes without a gateway', 36 * 60);
    if (service === 'webhook')
      for (const account of accounts) await alexa.link(account, account.link.userId, true);
    await Promise.all(devices.map((device) => maker.touch(device)));
    await time.sleep(24 * HOUR);
    const calls = () => history.counts['calls to Amazon and the maker'];
    const before = calls();
    await time.sleep(HOURS_COUNTED * HOUR);
    const cost = calls() - before;
    history.count('calls in the hours after a day', cost);
    if (cost > HOURS_COUNTED * users.length)
      history.breach(
        'quiet at rest',
        '',
        `${cost} calls in ${HOURS_COUNTED} hours, for ${users.length} grants`,
      );

    Reflect.deleteProperty(servers[service], 'serve');
    weather.calm();
    await time.sleep(7 * HOUR);
    await judge.judgeAtRest();
  }
}
