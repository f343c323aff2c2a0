import { HOUR } from '../../protocol/durations.ts';
import { sameJson } from '../../protocol/json.ts';
import { endAwaited } from '../devices/command-ending.ts';
import { cursorName, EVERYTHING, hasChangedSince } from '../devices/cursors.ts';
import { deviceIdOf } from '../devices/device-store.ts';
import type { ExpectationMessage } from '../devices/late-commands.ts';
import type { StateMessage } from '../devices/merge.ts';
import { updateFrom } from '../devices/outcome.ts';
import { sampleOf } from '../devices/record.ts';
import type { PullMessage } from '../devices/report-jobs.ts';
import { queueFollowUps } from '../grants/follow-ups.ts';
import { audienceOf, findGrant } from '../grants/grant.ts';
import { InvalidGrant } from '../grants/lwa.ts';
import type { FollowUpJob, ReceiptMessage } from '../outbox/message.ts';
import { forEachConcurrently } from '../platform/concurrency.ts';
import { CALLS_LAND_WITHIN } from '../platform/fallback.ts';
import { applyCarried } from './carried-update.ts';
import type { Services } from './services.ts';

// Fallback writes: work that another invocation could not finish, and that no client would retry.

/** Stores a command's outcome that the directive Lambda could not write to the table. */
export async function storeState(
  deps: Services,
  { userId, deviceId, update }: Omit<StateMessage, 'kind'>,
): Promise<void> {
  const { jobs, clock } = deps;
  const address = { userId, deviceId, changeId: update.changeId };
  const applied = await applyCarried(deps, address, update);
  const { record, grants, memberIds } = applied;
  // The post that a command waits for may have come before this message.
  await endAwaited(deps, { ...address, grants, memberIds }, applied);
  // Alexa was answered with the command's values, but newer readings have won. Alexa must get the true state.
  if (update.readings.some(({ key, value }) => !sameJson(sampleOf(record, key)?.value ?? null, value))) {
    const again = { since: EVERYTHING, at: clock.now() + CALLS_LAND_WITHIN };
    await jobs.queue(address, grants, again);
    await jobs.relay({ ...address, memberIds }, again);
  }
}

/** Stores what a command asked for. If its outcome has come meanwhile, the two are applied to the device. */
export async function storeExpectation(deps: Services, message: ExpectationMessage): Promise<void> {
  const { outcome } = await deps.lateCommands.expect(message, message.expectation);
  if (outcome)
    await storeState(deps, { ...message, update: updateFrom(message, message.expectation.desired, outcome) });
}

/** Stores that a grant has received an event. */
export function storeReceipt(
  { table, clock }: Services,
  { receipt, grantId }: Pick<ReceiptMessage, 'receipt' | 'grantId'>,
): Promise<boolean> {
  return table.advanceCursor(receipt, cursorName(grantId), clock.now());
}

/** Queues the jobs for what a pull has stored, in case its directive died between a write and the queue. */
export async function finishPull(
  { links, devices, updater }: Services,
  { userId, id, since }: PullMessage,
): Promise<void> {
  const [userLinks, all] = await Promise.all([links.read(userId), devices.list(userId)]);
  await forEachConcurrently(
    all.filter((stored) => hasChangedSince(stored, since)),
    (stored) => {
      const deviceId = deviceIdOf(stored);
      const target = { userId, deviceId, changeId: id, ...audienceOf(userLinks, deviceId) };
      return updater.queueJobs(target, { stored, record: stored.document });
    },
  );
}

/** Repeats a refresh that did not finish, while LWA still takes the old token. A finished one has cleared its lease. */
export async function finishRefresh(
  { links, accessTokens, outbox, clock }: Services,
  { userId, grantId = '' }: FollowUpJob,
  deadline: number,
  comeBackSoon: () => Promise<void>,
): Promise<void> {
  let userLinks = await links.read(userId);
  const grant = findGrant(userLinks, grantId);
  if (grant?.lease) {
    // If this reporter died while it waits for the lease's holder, the job would stay hidden for longer than LWA's grace.
    if (grant.lease.holder) await comeBackSoon();
    await accessTokens.get(userId, grant, { deadline, force: true, comeBackSoon }).catch((error: unknown) => {
      // The job gives up if LWA refuses the old token or has long been failing. The grant's next report finds out
      // whether the grant has ended.
      const hasLongFailed = clock.now() - (grant.suspension?.since ?? Infinity) > HOUR;
      if (!(error instanceof InvalidGrant || hasLongFailed)) throw error;
    });
    userLinks = await links.read(userId);
  }
  // The refresh may have ended the grant, and its reporter died before it queued the notice and the resync.
  await queueFollowUps(outbox, userId, userLinks);
}
