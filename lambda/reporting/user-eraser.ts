import { DAY, SECOND } from '../../protocol/durations.ts';
import type { DeviceAddress } from '../../protocol/maker/ids.ts';
import { EVERYTHING, hasUndelivered, removalRepeatAt, type StoredDevice } from '../devices/cursors.ts';
import { isNewerThan } from '../devices/definition-dates.ts';
import { addressOf } from '../devices/device-store.ts';
import { hubOf } from '../devices/hubs/relationships.ts';
import { isPresent } from '../devices/registry.ts';
import { queueFollowUps } from '../grants/follow-ups.ts';
import { ERASED_WITHIN, type Grant, grantsWithTokens, resyncTimeOf, withResync } from '../grants/grant.ts';
import type { EraseMessage, PostedEvent, Queued } from '../outbox/message.ts';
import { forEachConcurrently } from '../platform/concurrency.ts';
import { CALLS_LAND_WITHIN } from '../platform/fallback.ts';
import { RECEIPT_PREFIX, userPartition } from '../platform/keys.ts';
import { NotYet, RetryLater } from './retry-later.ts';
import type { Services } from './services.ts';

/**
 * Finishes what `deleteUser` of the state API began: waits up to `ERASED_WITHIN` for Alexa to get the DeleteReports,
 * tells the maker, and then deletes the user's items. A link or a device that came after the request stays.
 *
 * @throws RetryLater or NotYet while there is something to wait for. Every step can be repeated.
 */
export async function eraseUser(
  deps: Services,
  { id, userId, queuedAt, since: requestedAt = queuedAt }: Queued<EraseMessage>,
): Promise<void> {
  const { jobs, registry, sharedEntries, households, quota, table, links, outbox, clock, telemetry } = deps;
  const userLinks = await links.read(userId);
  const hasSharePartners = await households.endAll(userId, userLinks, id, requestedAt);
  const all = await sharedEntries.withOwn(userId);
  const isOfThisDeletion = ({ closing, closedAt = 0 }: Grant): boolean =>
    closing === true && closedAt <= requestedAt;
  const grants = grantsWithTokens(userLinks);
  const about = (stored: StoredDevice): DeviceAddress & { changeId: string } => ({
    ...addressOf(userId, stored),
    changeId: id,
  });
  // A device that another request removed before this job was queued belongs to this deletion, so its item goes too.
  const cameAfterDeletion = (stored: StoredDevice): boolean =>
    isNewerThan(stored.document, isPresent(stored) ? requestedAt : queuedAt) ||
    stored.asShared?.sharePeriod !== undefined;
  const fromBefore = all.filter((stored) => !cameAfterDeletion(stored));

  // A pull discovery that was under way may have stored devices after the request had listed them.
  const stillPresent = fromBefore.filter(isPresent);
  const memberIds = userLinks.members?.map((member) => member.userId) ?? [];
  await forEachConcurrently(stillPresent, (seen) =>
    registry.remove({ ...about(seen), grants, memberIds, seen, knownAt: requestedAt }),
  );
  // A retry of the DELETE dates the removals after `requestedAt`. Their DeleteReports must be awaited all the same.
  const needDeleteReport = all.filter(
    (stored) =>
      !cameAfterDeletion(stored) || (!isPresent(stored) && stored.document.definedSequence <= queuedAt),
  );
  const undelivered = needDeleteReport.filter((stored) =>
    grants.some((grant) => hasUndelivered(stored, grant)),
  );
  // No job exists yet for a shared device that was removed before its grant was imported, so jobs are queued here.
  await forEachConcurrently(undelivered, (stored) => jobs.queueUndelivered(about(stored), stored, grants));
  // An AddOrUpdateReport that lands late undoes a DeleteReport, and nothing could repeat that after the erasure.
  const repeats = needDeleteReport.flatMap((stored) =>
    grants.map((grant) => ({ stored, grant, at: removalRepeatAt(stored, grant) })).filter(({ at }) => at),
  );
  await forEachConcurrently(repeats, ({ stored, grant, at }) =>
    jobs.queue(about(stored), [grant], { id: `removal-${at}`, since: EVERYTHING, at }),
  );
  const isWaiting =
    undelivered.length + repeats.length > 0 || (needDeleteReport.length > 0 && grants.some(resyncTimeOf));
  const waited = clock.now() - queuedAt;
  // Waiting for Alexa to be told is no failure: a report job logs its own. The gaps grow with the wait.
  if (stillPresent.length > 0 || (isWaiting && waited < ERASED_WITHIN))
    throw new NotYet(clock.now() + waited / 2);
  if (userLinks.grants.some(isOfThisDeletion))
    await outbox.send([{ kind: 'notice', id, userId, type: 'unlinked' }]);
  // A write from before the deletion may still land. Only the removed device's item keeps it from bringing the device
  // back, so the items stay until no such write can.
  const safeAt = queuedAt + CALLS_LAND_WITHIN;
  if (clock.now() < safeAt) throw new NotYet(safeAt);

  const receipts = await table.list<Partial<PostedEvent> | null>(userPartition(userId), RECEIPT_PREFIX);
  // An event's receipt has its date. Any other lasts at most a day, so one that expires later came after the deletion.
  const earlierReceipts = receipts.filter(
    ({ document, expiresAt = 0 }) => (document?.receivedAt ?? expiresAt - DAY - SECOND) <= requestedAt,
  );
  // An item can hold an own device and a shared-device entry. It stays if either came after the deletion.
  const kept = new Set(all.filter(cameAfterDeletion).map(({ key }) => key.sort));
  const erasable = fromBefore.filter(({ key, asShared }) => !asShared && !kept.has(key.sort));
  await forEachConcurrently([...erasable, ...earlierReceipts], async (item) => {
    if (!(await table.delete(item))) throw new RetryLater('An item was written while it was being erased');
  });
  // A device that came after the deletion may name a hub whose item has just gone.
  if (all.some((stored) => kept.has(stored.key.sort) && hubOf(stored.document.device)))
    await outbox.send([{ kind: 'hubs', id, userId }]);
  await quota.deleteIfUnusedSince(userId, queuedAt);
  const left = await links.update(userId, (current) => {
    const { deletedAt = 0 } = current;
    const others = current.grants.filter((grant) => !isOfThisDeletion(grant));
    // A later deletion keeps its `deletedAt`, as it has an erase job of its own.
    const after = { ...current, grants: others, deletedAt: deletedAt > requestedAt ? deletedAt : undefined };
    return current.grants.some(isOfThisDeletion) ? withResync(after, clock.now()) : after;
  });
  await queueFollowUps(outbox, userId, left);
  // The item cannot be deleted while it names a share partner. The review of each ended share removes that name.
  if (hasSharePartners) throw new NotYet(clock.now() + CALLS_LAND_WITHIN);
  await links.deleteIfEmpty(userId);
  telemetry.info('User erased', { userId });
}
