import type { FollowUpJob, NoticeMessage } from '../outbox/message.ts';
import type { Outbox } from '../outbox/outbox.ts';
import { digest } from '../platform/digest.ts';
import { hasWorkingGrant, type Links, resyncTimeOf } from './grant.ts';

/**
 * Queues the follow-up jobs that a user's item notes: notices, a trim and a resync. Each was noted in the same write as
 * its cause, so the item's next reader makes up for a crash. Every reader makes the same ids, so SQS drops repeats.
 *
 * @param dueBy A resync that is due later is left out. By default none is.
 */
export async function queueFollowUps(
  outbox: Outbox,
  userId: string,
  userLinks: Links,
  dueBy = Infinity,
): Promise<void> {
  const { linkedNoticeId, unlinkedNoticeId, overLimit, grants } = userLinks;
  const messages: (NoticeMessage | FollowUpJob)[] = [];
  if (linkedNoticeId) messages.push({ kind: 'notice', id: linkedNoticeId, userId, type: 'linked' });
  if (unlinkedNoticeId) messages.push({ kind: 'notice', id: unlinkedNoticeId, userId, type: 'unlinked' });
  if (overLimit && hasWorkingGrant(userLinks))
    messages.push({ kind: 'trim', id: digest(...grants.map(({ id }) => id)), userId });
  const at = Math.max(0, ...grants.map((grant) => resyncTimeOf(grant) ?? 0));
  await Promise.all([
    outbox.send(messages),
    at > 0 && at <= dueBy && outbox.sendAt(at, { kind: 'review', id: `resync-${at}`, userId }),
  ]);
}
