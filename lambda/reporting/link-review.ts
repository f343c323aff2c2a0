import { randomUUID } from 'node:crypto';
import { EVERYTHING, hasChangedSince } from '../devices/cursors.ts';
import { addressOf, type DeviceStore } from '../devices/device-store.ts';
import type { Seats } from '../devices/households/seats.ts';
import { isPresent } from '../devices/registry.ts';
import { type Grant, resyncTimeOf } from '../grants/grant.ts';
import type { GrantEnder } from '../grants/grant-ender.ts';
import type { LinkStore } from '../grants/link-store.ts';
import type { Suspensions } from '../grants/suspensions.ts';
import type { ChoreMessage } from '../outbox/message.ts';
import type { Clock } from '../platform/clock.ts';
import { forEachConcurrently } from '../platform/concurrency.ts';

interface Dependencies {
  readonly links: LinkStore;
  readonly devices: DeviceStore;
  readonly seats: Seats;
  readonly ender: GrantEnder;
  readonly suspensions: Suspensions;
  readonly clock: Clock;
}

/** Does what a user's grants are due by time alone: a resync, or the probe of a suspended grant. */
export class LinkReview {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  /** Only an earlier release gives `since`, for a link that it has noted no resync for. */
  async review({ userId, since }: ChoreMessage): Promise<void> {
    const { links, ender, suspensions, clock } = this.#deps;
    const held = await links.read(userId);
    for (const grant of held.grants.filter(({ tokens }) => tokens)) {
      const dueAt = resyncTimeOf(grant) ?? since ?? Infinity;
      if (grant.suspension)
        await suspensions.probeIfDue(userId, grant, (turn) => this.#probe(userId, grant, turn));
      else if (dueAt <= clock.now()) await this.#resync(userId, grant, dueAt);
    }
    // An account-linked event may have come before its grant, or after its user was erased. The first call also queues
    // whatever else the item asks for, such as a resync that is not due yet.
    if (held.grants.length > 0) await ender.endOvertaken(userId, held);
    else if (!held.hasDevices && !held.importingUntil && !held.deletedAt) await links.deleteIfEmpty(userId);
  }

  async #resync(userId: string, grant: Grant, dueAt: number): Promise<void> {
    const { links, devices, seats } = this.#deps;
    const changeId = randomUUID();
    const known = (await seats.withOwn(userId)).filter((stored) => hasChangedSince(stored, EVERYTHING));
    await forEachConcurrently(known, (stored) =>
      devices.wake({ ...addressOf(userId, stored), changeId }, [grant], {
        since: EVERYTHING,
        id: `resync-${dueAt}`,
      }),
    );
    await links.updateGrant(userId, grant.id, (current) =>
      resyncTimeOf(current) === dueAt
        ? { ...current, resyncAt: undefined, resyncOwed: undefined }
        : undefined,
    );
  }

  /** Devices take turns, as the gateway may refuse every report of one as malformed. */
  async #probe(userId: string, grant: Grant, turn: number): Promise<void> {
    const { devices, seats } = this.#deps;
    const known = (await seats.withOwn(userId)).filter(
      (stored) => hasChangedSince(stored, EVERYTHING) && !(grant.closing && isPresent(stored)),
    );
    const chosen = known[turn % known.length];
    const about = chosen && { ...addressOf(userId, chosen), changeId: randomUUID() };
    if (about) await devices.wake(about, [grant], { since: EVERYTHING, origin: 'probe' });
  }
}
