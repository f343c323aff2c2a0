import type { AlexaRegion } from '../../protocol/alexa/regions.ts';
import { MINUTE, SECOND } from '../../protocol/durations.ts';
import type { Clock } from './clock.ts';

/** A region's event gateway, or Login with Amazon. */
export type AmazonService = AlexaRegion | 'LWA';

/** `failed` may be one customer's trouble. `down` is an outage, and `skipped` a call left out because of one. */
export type FailureKind = 'failed' | 'down' | 'skipped';

/** Work that must wait for one of Amazon's services. */
export class ServiceFailure extends Error {
  override readonly name = 'ServiceFailure';
  readonly service: AmazonService;
  readonly kind: FailureKind;

  constructor(service: AmazonService, kind: FailureKind, message: string) {
    super(message);
    this.service = service;
    this.kind = kind;
  }
}

interface Failures {
  readonly firstAt: number;
  readonly users: Set<string>;
  lastAt: number;
  triedAt: number;
}

const DOWN_AFTER = 30 * SECOND;
const DOWN_FOR_USERS = 3;
const TRY_EVERY = 30 * SECOND;
const FORGET_AFTER = 2 * MINUTE;

const isDown = ({ firstAt, lastAt, users }: Failures): boolean =>
  lastAt - firstAt >= DOWN_AFTER && users.size >= DOWN_FOR_USERS;

/**
 * Stops this process from calling a service that is down, so that it does not spend its time on timeouts. The breaker
 * opens once several users' calls have failed for a while, and any success closes it.
 */
export class CircuitBreaker {
  readonly #clock: Clock;
  readonly #failures = new Map<AmazonService, Failures>();

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  /**
   * Call it before calling a service. Now and then it lets one caller through, to find out whether an outage is over.
   *
   * @throws ServiceFailure if the service is down.
   */
  requireUp(service: AmazonService): void {
    const failures = this.#recent(service);
    if (!failures || !isDown(failures)) return;
    if (this.#clock.now() - failures.triedAt < TRY_EVERY)
      throw new ServiceFailure(service, 'skipped', `${service} is known to be down`);
    failures.triedAt = this.#clock.now();
  }

  recordSuccess(service: AmazonService): void {
    this.#failures.delete(service);
  }

  /** Counts a failed call, and gives the error to throw. */
  recordFailure(service: AmazonService, userId: string, message: string): ServiceFailure {
    const now = this.#clock.now();
    const failures = this.#recent(service) ?? { firstAt: now, lastAt: now, triedAt: now, users: new Set() };
    if (failures.users.size < DOWN_FOR_USERS) failures.users.add(userId);
    this.#failures.set(service, Object.assign(failures, { lastAt: now, triedAt: now }));
    return new ServiceFailure(service, isDown(failures) ? 'down' : 'failed', message);
  }

  #recent(service: AmazonService): Failures | undefined {
    const failures = this.#failures.get(service);
    return failures && this.#clock.now() - failures.lastAt < FORGET_AFTER ? failures : undefined;
  }
}
