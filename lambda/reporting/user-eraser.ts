import { DAY, SECOND } from '../../protocol/durations.ts';
import type { DeviceAddress } from '../../protocol/maker/ids.ts';
import { hasUndelivered, type StoredDevice } from '../devices/cursors.ts';
import { addressOf } from '../devices/device-store.ts';
import { isNewerThan, isPresent } from '../devices/registry.ts';
import { queueFollowUps } from '../grants/follow-ups.ts';
import { ERASED_WITHIN, type Grant, resyncTimeOf, withResync } from '../grants/grant.ts';
import type { EraseMessage, Queued } from '../outbox/message.ts';
import { forEachConcurrently } from '../platform/concurrency.ts';
import { CALLS_LAND_WITHIN } from '../platform/fallback.ts';
import { RECEIPT_PREFIX, userPartition } from '../platform/keys.ts';
import { NotYet, RetryLater } from './retry-later.ts';
import type { Services } from './services.ts';

/** The second half of deleting a user. A link or a device that came after the request stays. */
export async function eraseUser(
  deps: Services,
  { id, userId, queuedAt, since = queuedAt }: Queued<EraseMessage>,
): Promise<void> {
  const { jobs, registry, sharedEntries, households, quota, table, links, outbox, clock, telemetry } = deps;
  const userLinks = await links.read(userId);
  const isStillNamed = await households.endAll(userId, userLinks, id, since);
  const all = await sharedEntries.withOwn(userId);
  const isClosed = ({ closing, closedAt = 0 }: Grant): boolean => closing === true && closedAt <= since;
  const grants = userLinks.grants.filter(({ tokens }) => tokens);
  const about = (stored: StoredDevice): DeviceAddress & { changeId: string } => ({
    ...addressOf(userId, stored),
    changeId: id,
  });
  const isLater = (stored: StoredDevice): boolean =>
    isNewerThan(stored.document, since) || stored.asShared?.sharePeriod !== undefined;
  const earlier = all.filter((stored) => !isLater(stored));

  // A pull that was under way may have stored these after the request had listed the devices.
  const stillPresent = earlier.filter(isPresent);
  const memberIds = userLinks.members?.map((member) => member.userId) ?? [];
  await forEachConcurrently(stillPresent, (seen) =>
    registry.remove({ ...about(seen), grants, memberIds, seen, knownAt: since }),
  );
  // A repeat of the request gives a later date to what this one removed.
  const removed = all.filter(
    (stored) => !isLater(stored) || (!isPresent(stored) && stored.document.definedSequence <= queuedAt),
  );
  const undelivered = removed.filter((stored) => grants.some((grant) => hasUndelivered(stored, grant)));
  // The request itself queues nothing for a seat that ended before a grant was imported.
  await forEachConcurrently(undelivered, (stored) => jobs.queueUndelivered(about(stored), stored, grants));
  const isWaiting = undelivered.length > 0 || (removed.length > 0 && grants.some(resyncTimeOf));
  if (stillPresent.length > 0 || (isWaiting && clock.now() - queuedAt < ERASED_WITHIN))
    throw new RetryLater('Alexa has yet to hear that the devices are gone');
  if (userLinks.grants.some(isClosed)) await outbox.send([{ kind: 'notice', id, userId, type: 'unlinked' }]);
  // Until then, only the records of the removed devices keep an earlier write from bringing one back.
  if (clock.now() < queuedAt + CALLS_LAND_WITHIN) throw new NotYet(queuedAt + CALLS_LAND_WITHIN);

  const receipts = await table.list(userPartition(userId), RECEIPT_PREFIX);
  // Both kinds expire a day after they began.
  const expired = receipts.filter(({ expiresAt = 0 }) => expiresAt <= since + DAY + SECOND);
  // A device and a seat may be on one item.
  const kept = new Set(all.filter(isLater).map(({ key }) => key.sort));
  const unused = earlier.filter(({ key, asShared }) => !asShared && !kept.has(key.sort));
  await forEachConcurrently([...unused, ...expired], (item) => table.delete(item));
  await quota.deleteIfUnusedSince(userId, queuedAt);
  const left = await links.update(userId, (current) => {
    const { deletedAt = 0 } = current;
    const others = current.grants.filter((grant) => !isClosed(grant));
    // A later deletion has an erasure of its own.
    const after = { ...current, grants: others, deletedAt: deletedAt > since ? deletedAt : undefined };
    return current.grants.some(isClosed) ? withResync(after, clock.now()) : after;
  });
  await queueFollowUps(outbox, userId, left);
  // The review of each ended share takes its name off.
  if (isStillNamed) throw new NotYet(clock.now() + CALLS_LAND_WITHIN);
  await links.deleteIfEmpty(userId);
  telemetry.info('User erased', { userId });
}
