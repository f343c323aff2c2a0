import { HOUR, MINUTE } from '../../protocol/durations.ts';
import type { FollowUpJob } from '../outbox/message.ts';
import type { Outbox } from '../outbox/outbox.ts';
import type { Clock } from '../platform/clock.ts';
import type { Telemetry } from '../platform/telemetry.ts';
import { queueFollowUps } from './follow-ups.ts';
import { findGrant, type Grant, replaceGrant, type Suspension, withResync } from './grant.ts';
import type { TokenOwner } from './key-ring.ts';
import type { LinkStore } from './link-store.ts';

interface Dependencies {
  readonly links: LinkStore;
  readonly outbox: Outbox;
  readonly clock: Clock;
  readonly telemetry: Telemetry;
}

const FIRST_PROBE_AFTER = 5 * MINUTE;
const LONGEST_PROBE_GAP = 6 * HOUR;
/**
 * After Amazon has refused a job for this long, it is no longer retried every minute. A report's grant is suspended.
 */
export const RETRIED_FOR = 12 * HOUR;

/**
 * Suspends, probes and restores grants. The gateway has been seen to call an enabled skill disabled, so its answer
 * never ends a grant. A probe is one report, sent now and then to see whether the grant works again.
 */
export class Suspensions {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  /** Suspends a grant, unless it has ended or is suspended already. Gives the grant as it then stands. */
  async suspend(owner: TokenOwner, reason: string): Promise<Grant | undefined> {
    const { links, clock, telemetry } = this.#deps;
    const since = clock.now();
    const suspension = { since, reason, failedProbes: 0, nextProbeAt: since + FIRST_PROBE_AFTER };
    const grant = await links.updateGrant(owner.userId, owner.grantId, (current) =>
      current.tokens && !current.suspension ? { ...current, suspension } : undefined,
    );
    if (grant?.suspension !== suspension) return grant;
    telemetry.warn('Grant suspended', { ...owner, reason });
    telemetry.metric('GrantsSuspended');
    return grant;
  }

  /**
   * Queues a probe if one is due. It is counted as failed in advance, so the next is scheduled however this one ends.
   */
  async probeIfDue(userId: string, grant: Grant, queueProbe: (turn: number) => Promise<void>): Promise<void> {
    const { links, clock } = this.#deps;
    const { suspension: last } = grant;
    if (!last || last.nextProbeAt > clock.now()) return;
    const failedProbes = last.failedProbes + 1;
    const nextProbeAt = clock.now() + Math.min(LONGEST_PROBE_GAP, FIRST_PROBE_AFTER * 2 ** failedProbes);
    const suspension = { ...last, failedProbes, nextProbeAt };
    await this.arrangeProbe(userId, suspension);
    await queueProbe(failedProbes);
    await links.updateGrant(userId, grant.id, (current) =>
      current.suspension?.nextProbeAt === last.nextProbeAt ? { ...current, suspension } : undefined,
    );
  }

  /**
   * Schedules the next probe. Call it before dropping a report, or nothing may ever restore the grant. It can be
   * repeated.
   */
  arrangeProbe(userId: string, { nextProbeAt }: Suspension): Promise<void> {
    return this.#deps.outbox.sendAt<FollowUpJob>(nextProbeAt, {
      kind: 'review',
      id: `probe-${nextProbeAt}`,
      userId,
    });
  }

  /** Ends a suspension, and starts the resync that makes up for the dropped reports. */
  async restore(owner: TokenOwner): Promise<Grant | undefined> {
    const { links, clock, telemetry } = this.#deps;
    const after = await links.update(owner.userId, (current) => {
      const grant = findGrant(current, owner.grantId);
      return (
        grant?.suspension &&
        withResync(replaceGrant(current, { ...grant, suspension: undefined }), clock.now())
      );
    });
    telemetry.info('Grant restored', { ...owner });
    telemetry.metric('GrantsRestored');
    await queueFollowUps(this.#deps.outbox, owner.userId, after);
    return findGrant(after, owner.grantId);
  }
}
