import { randomUUID } from 'node:crypto';
import { EVERYTHING, hasChangedSince } from '../devices/cursors.ts';
import { addressOf } from '../devices/device-store.ts';
import { isPresent } from '../devices/registry.ts';
import { type Grant, grantsWithTokens, resyncTimeOf } from '../grants/grant.ts';
import type { FollowUpJob } from '../outbox/message.ts';
import { forEachConcurrently } from '../platform/concurrency.ts';
import type { Services } from './services.ts';

/**
 * Does the work that has become due for a user's grants: a resync, or the probe of a suspended grant. A job with `since`
 * asks for a resync itself: it comes from `requestResync`, or from an earlier release.
 */
export async function reviewLinks(
  deps: Services,
  { userId, since: requestedAt }: FollowUpJob,
): Promise<void> {
  const { links, ender, suspensions, clock } = deps;
  const userLinks = await links.read(userId);
  for (const grant of grantsWithTokens(userLinks)) {
    const scheduledAt = resyncTimeOf(grant) ?? Infinity;
    const dueAt = scheduledAt <= clock.now() ? scheduledAt : requestedAt;
    if (grant.suspension)
      await suspensions.probeIfDue(userId, grant, (turn) => probe(deps, userId, grant, turn));
    else if (dueAt !== undefined) await resync(deps, userId, grant, dueAt);
  }
  // An account-linked event may have come before its grant, so the bindings are checked again. That also queues the
  // item's follow-up jobs. If the event came after the user's erasure, it left an empty item, which is deleted.
  if (userLinks.grants.length > 0) await ender.endRelinked(userId, userLinks);
  else if (!userLinks.hasDevices && !userLinks.importingUntil && !userLinks.deletedAt)
    await links.deleteIfEmpty(userId);
}

async function resync(deps: Services, userId: string, grant: Grant, dueAt: number): Promise<void> {
  const { links, jobs, sharedEntries } = deps;
  const changeId = randomUUID();
  const known = (await sharedEntries.withOwn(userId)).filter((stored) => hasChangedSince(stored, EVERYTHING));
  await forEachConcurrently(known, (stored) =>
    jobs.queue({ ...addressOf(userId, stored), changeId }, [grant], {
      since: EVERYTHING,
      id: `resync-${dueAt}`,
    }),
  );
  await links.updateGrant(userId, grant.id, (current) =>
    resyncTimeOf(current) === dueAt ? { ...current, resyncAt: undefined, resyncOwed: undefined } : undefined,
  );
}

/** Probes take the devices in turn. Otherwise one device with malformed reports could keep the grant suspended. */
async function probe(deps: Services, userId: string, grant: Grant, turn: number): Promise<void> {
  const { jobs, sharedEntries } = deps;
  const known = (await sharedEntries.withOwn(userId)).filter(
    (stored) => hasChangedSince(stored, EVERYTHING) && !(grant.closing && isPresent(stored)),
  );
  const chosen = known[turn % known.length];
  const about = chosen && { ...addressOf(userId, chosen), changeId: randomUUID() };
  if (about) await jobs.queue(about, [grant], { since: EVERYTHING, origin: 'probe' });
}
