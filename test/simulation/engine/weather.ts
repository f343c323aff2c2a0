import type { Dice } from './dice.ts';
import type { History } from './history.ts';
import { MINUTE, type Scheduler, SECOND } from './scheduler.ts';

export const SERVICES = [
  'dynamodb',
  'sqs',
  'secrets',
  'iot',
  'lambda',
  'lwa',
  'login',
  'webhook',
  'skills',
  'NA',
  'EU',
] as const;
export type Service = (typeof SERVICES)[number];

/**
 * `hang` and `fail` have no effect. `lost` takes effect and its answer never comes, and `late` takes effect after
 * its caller gave up. `stray` is an answer that the service had no reason to give.
 */
export type Fault = 'slow' | 'hang' | 'fail' | 'lost' | 'late' | 'stray';

/** A late call takes effect this long after it left at most, unless it is very late. */
const LATEST_EFFECT = 25 * SECOND;
/** The design assumes that no call takes effect later than this. */
export const ASSUMED_LATEST = 30 * SECOND;
export const LATEST_OF_ALL = 4 * MINUTE;

/** Decides what goes wrong. Each storm leaves some kinds of fault out, so that the others get their turn. */
export class Weather {
  /** Of late calls: those that land long after the 30 s that the design assumes. */
  veryLateShare = 0;
  /** The services that have had such a call. */
  readonly veryLate = new Set<Service>();
  /** Happens once, at the first chance. */
  next: Fault | 'kill' | undefined;
  #rates = new Map<Service, number>();
  #kinds: Record<Fault, number> = { slow: 1, hang: 1, fail: 1, lost: 1, late: 1, stray: 1 };
  #killRate = 0;
  #aimed: { calls: number; strike: () => void } | undefined;
  #outages = new Map<Service, { until: number; fault: Fault }>();
  #dice: Dice;
  #time: Scheduler;
  #history: History;

  constructor(dice: Dice, time: Scheduler, history: History) {
    this.#dice = dice;
    this.#time = time;
    this.#history = history;
  }

  storm(): void {
    const dice = this.#dice;
    const strength = dice.pick([0.1, 0.5, 1, 2]);
    for (const service of SERVICES) {
      const usual = ['dynamodb', 'sqs'].includes(service) ? 0.02 : 0.12;
      this.#rates.set(service, dice.chance(0.6) ? usual * strength : 0);
    }
    for (const kind of ['hang', 'fail', 'lost', 'late', 'stray']) this.#kinds[kind] = dice.between(0, 2);
    this.#killRate = dice.chance(0.6) ? 0.01 * strength : 0;
    this.#history.note('', 'faults begin');
  }

  outage(service: Service, fault: 'hang' | 'fail', length: number): void {
    this.#outages.set(service, { fault, until: this.#time.now + length });
    this.#history.note('', `every call to ${service} will ${fault} for ${length / SECOND} s`);
    this.#history.count('outages');
    if (service === 'NA' || service === 'EU')
      this.#history.count('minutes without a gateway', Math.ceil(length / MINUTE));
  }

  /** The worst moment for a store to fail is when another service has just acted, so outages favour it. */
  noteCallTo(service: Service): void {
    const dice = this.#dice;
    if (this.#aimed && --this.#aimed.calls === 0) this.#aimed.strike();
    if (this.#rates.size === 0 || !dice.chance({ lwa: 0.1, webhook: 0.01, iot: 0.01 }[service] ?? 0)) return;
    this.outage(
      dice.pick(['dynamodb', 'dynamodb', 'sqs'] as const),
      dice.pick(['hang', 'fail'] as const),
      dice.between(3, 60) * SECOND,
    );
  }

  /** Strikes once that many more calls have reached their services. */
  afterCalls(calls: number, strike: () => void): void {
    this.#aimed = { calls, strike };
  }

  calm(): void {
    this.#aimed = undefined;
    this.next = undefined;
    this.#rates.clear();
    this.#outages.clear();
    this.#killRate = 0;
    this.#history.note('', 'faults end');
  }

  isDown(service: Service): boolean {
    return this.#time.now < (this.#outages.get(service)?.until ?? 0);
  }

  faultFor(service: Service): Fault | undefined {
    if (this.#takeNext('late')) return 'late';
    if (this.isDown(service)) return this.#outages.get(service)?.fault;
    return this.#dice.chance(this.#rates.get(service) ?? 0) ? this.#dice.weighted(this.#kinds) : undefined;
  }

  /** When a call lands whose caller gives up at `deadline`. */
  lateLanding(service: Service, deadline: number): number {
    const { now } = this.#time;
    if (!this.#dice.chance(this.veryLateShare))
      return this.#dice.between(Math.min(deadline, now + LATEST_EFFECT), now + LATEST_EFFECT);
    // A forwarded call says when it left, so however late it lands, it excuses nothing.
    if (service !== 'lambda') this.veryLate.add(service);
    this.#history.count('faults: very late');
    return now + this.#dice.between(ASSUMED_LATEST + SECOND, LATEST_OF_ALL);
  }

  kills(): boolean {
    return this.#takeNext('kill') || this.#dice.chance(this.#killRate);
  }

  #takeNext(fault: Fault | 'kill'): boolean {
    if (this.next !== fault) return false;
    this.next = undefined;
    return true;
  }
}
