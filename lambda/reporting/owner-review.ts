import { claimsOf } from '../devices/ownership/claims.ts';
import { CLAIMS_LAND_WITHIN, type Claimant, type OwnerMessage } from '../devices/ownership/owners.ts';
import { entryOf } from '../devices/record.ts';
import { noValueChanged } from '../devices/transitions.ts';
import { audienceOf } from '../grants/grant.ts';
import { forEachConcurrently } from '../platform/concurrency.ts';
import type { Services } from './services.ts';

/** Long enough for a claimant's own write to land, and then for that of a new owner who was guarding against it. */
const KEPT_FOR = 2 * CLAIMS_LAND_WITHIN;

/**
 * Removes the devices of former owners, and queues the reports that a request left unqueued. It then takes the
 * devices without the claim off the owner record, where a user's erasure would not find them.
 *
 * Each request has its own review, and redoing the others' work would grow with the square of the sales. So a review
 * skips an evicted device until its claim is `KEPT_FOR` old, and repeats only for claims from about its request's time.
 */
export async function reviewOwner(
  deps: Services,
  { id, userId, claim, changeId = id, arrangedAt = deps.clock.now() }: OwnerMessage,
): Promise<void> {
  const { owners, remover, devices, updater, links, table, clock } = deps;
  const startedAt = clock.now();
  const isSettled = ({ claimedAt }: Claimant): boolean => startedAt >= claimedAt + KEPT_FOR;
  const claimants = (await owners.claimants(claim)).map((each) =>
    isSettled(each) ? { ...each, isEvicted: false } : each,
  );
  await remover.evictFormerOwners(claim, claimants, changeId);
  const gone: Claimant[] = [];
  const waiting = claimants.filter(({ isEvicted }) => isEvicted);
  await forEachConcurrently(
    claimants.filter(({ isEvicted }) => !isEvicted),
    async (claimant) => {
      const seen = await devices.read(claimant);
      // A commit that changes nothing queues the reports that are still undelivered.
      const audience = audienceOf(await links.read(claimant.userId), claimant.deviceId);
      await updater.commit({ ...claimant, ...audience, changeId, seen, transition: noValueChanged });
      if (claimsOf(claimant.deviceId, seen?.document.device).includes(claim)) return;
      if (!isSettled(claimant)) {
        waiting.push(claimant);
        return;
      }
      // An empty item was written only to keep a slow PUT out. It goes here, as its user's erasure may already have run.
      if (seen?.document.sequence === 0 && !entryOf(seen.document) && !seen.document.namedAt)
        await table.delete(seen);
      gone.push(claimant);
    },
  );
  if (gone.length > 0 || claimants.length === 0) await owners.forget(claim, gone);
  if (waiting.some(({ claimedAt }) => claimedAt <= arrangedAt + CLAIMS_LAND_WITHIN))
    await owners.arrangeReview([claim], userId, changeId, arrangedAt);
}
