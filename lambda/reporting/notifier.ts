import { randomUUID } from 'node:crypto';
import { HOUR, SECOND } from '../../protocol/durations.ts';
import { type Links, liveGrants } from '../grants/grant.ts';
import type { NoticeMessage, Queued } from '../outbox/message.ts';
import { CALLS_LAND_WITHIN } from '../platform/fallback.ts';
import { describeError } from '../platform/telemetry.ts';
import { RetryLater } from './retry-later.ts';
import type { Services } from './services.ts';

const NOTICE_TIMEOUT = 5 * SECOND;
const NOTICE_LIFETIME = 6 * HOUR;

/**
 * Sends a `linked` or `unlinked` notice to the maker, if it is still true. Whatever made it false has its own notice.
 *
 * @throws RetryLater if the maker's backend fails, for up to 6 hours.
 */
export async function notify(
  { links, outbox, cloud, clock, telemetry }: Services,
  { type, id, userId, queuedAt }: Queued<NoticeMessage>,
): Promise<void> {
  // The notice has reached the queue. Left on the user's item, it would be queued again by every reader.
  const pending = type === 'linked' ? 'linkedNoticeId' : 'unlinkedNoticeId';
  const userLinks = await links.update(userId, (current) =>
    current[pending] === id ? { ...current, [pending]: undefined } : undefined,
  );
  const isLinked = liveGrants(userLinks).length > 0;
  if (isLinked !== (type === 'linked')) return;
  try {
    const why = isLinked ? {} : { reason: whyUnlinked(userLinks) };
    await cloud.notify({ type, id, userId, ...why }, clock.now() + NOTICE_TIMEOUT);
  } catch (error) {
    // The failed call may still land, after a newer notice. The opposite notice then corrects it, if that one is true.
    const opposite = {
      kind: 'notice',
      id: randomUUID(),
      userId,
      type: isLinked ? 'unlinked' : 'linked',
    } as const;
    await outbox.sendAt(clock.now() + CALLS_LAND_WITHIN, opposite);
    if (clock.now() - queuedAt < NOTICE_LIFETIME) throw new RetryLater(describeError(error));
    telemetry.error('Notice given up', { type, userId, error: describeError(error) });
    telemetry.metric('NoticesGivenUp');
  }
}

/** Why the user's last grant ended. An ended grant stays on the item, so only an erasure leaves none. */
function whyUnlinked({ grants }: Links): string {
  if (grants.every(({ closing }) => closing)) return 'user_deleted';
  const [last] = grants.filter(({ closing }) => !closing).sort((a, b) => (b.endedAt ?? 0) - (a.endedAt ?? 0));
  return last?.endReason ?? 'unknown';
}
