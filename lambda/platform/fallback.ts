import { byDeadline, type Clock } from './clock.ts';

/** A call whose caller gave up on it is taken to have no effect later than this. */
export const CALLS_LAND_WITHIN = 30_000;

/**
 * Starts `fallback` once `work` has failed or has taken `patience`, and gives the first success of the two. A call
 * that hangs would otherwise use up the time that the fallback needs. Both may take effect.
 */
export function withFallback<T>(
  clock: Clock,
  hedgeDelay: number,
  work: Promise<T>,
  fallback: (reason: unknown) => Promise<T>,
): Promise<T> {
  return byDeadline(clock, clock.now() + hedgeDelay, work).catch((reason: unknown) => {
    const second = fallback(reason);
    return Promise.any([work, second]).catch(() => second);
  });
}

/** How long to wait for the table, with time left for the queue before `deadline`. */
export function tableHedgeDelay(clock: Clock, deadline = Number.POSITIVE_INFINITY): number {
  return Math.min(1000, (deadline - clock.now()) / 2);
}

/** Shorter, so that work which includes a message parks it before that work is itself given up. */
export function queueHedgeDelay(clock: Clock, deadline?: number): number {
  return 0.7 * tableHedgeDelay(clock, deadline);
}
