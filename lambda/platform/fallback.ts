import { byDeadline, type Clock } from './clock.ts';

// The platform: clock, HTTP, tables, secrets and logs. It holds no rule about devices or grants.
//
// Invariant: every call has a deadline on the injected clock, and a call that failed or timed out may still take
// effect, for up to `CALLS_LAND_WITHIN`. Documents are written only by conditional writes to a single item, and logs
// only through `Telemetry`.

/** A call *lands* when it takes effect. The stack assumes that none lands later than this after its caller gave up. */
export const CALLS_LAND_WITHIN = 30_000;

/**
 * Starts `fallback` once `work` has failed or has taken `hedgeDelay`, and gives the first success of the two. A call
 * that hangs would otherwise use up the time that the fallback needs. Both may take effect.
 *
 * @throws The fallback's error, if both fail.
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

/** How long to wait for the table before falling back to the queue, which needs time before `deadline` too. */
export function tableHedgeDelay(clock: Clock, deadline = Number.POSITIVE_INFINITY): number {
  return Math.min(1000, (deadline - clock.now()) / 2);
}

/**
 * Shorter than the table's delay, so that a write which also queues a message can overflow it before the write's own
 * fallback starts.
 */
export function queueHedgeDelay(clock: Clock, deadline?: number): number {
  return 0.7 * tableHedgeDelay(clock, deadline);
}
