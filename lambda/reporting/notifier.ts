import { randomUUID } from 'node:crypto';
import { HOUR, SECOND } from '../../protocol/durations.ts';
import { liveGrants } from '../grants/grant.ts';
import type { NoticeMessage, Queued } from '../outbox/message.ts';
import { CALLS_LAND_WITHIN } from '../platform/fallback.ts';
import { describeError } from '../platform/telemetry.ts';
import { RetryLater } from './retry-later.ts';
import type { Services } from './services.ts';

const NOTICE_TIMEOUT = 5 * SECOND;
const NOTICE_LIFETIME = 6 * HOUR;

/** Tells the maker, if the notice is still true. Whatever made it false has a notice of its own. */
export async function notify(
  { links, outbox, cloud, clock, telemetry }: Services,
  { type, id, userId, queuedAt }: Queued<NoticeMessage>,
): Promise<void> {
  // It is in the queue now, so the user's item need no longer owe it.
  const pending = type === 'linked' ? 'linkedNoticeId' : 'unlinkedNoticeId';
  const userLinks = await links.update(userId, (current) =>
    current[pending] === id ? { ...current, [pending]: undefined } : undefined,
  );
  const isLinked = liveGrants(userLinks).length > 0;
  if (isLinked !== (type === 'linked')) return;
  try {
    await cloud.notify({ type, id, userId }, clock.now() + NOTICE_TIMEOUT);
  } catch (error) {
    // It may yet land, after a later one. The opposite notice then corrects it, if that is true by then.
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
