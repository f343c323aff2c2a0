import { randomUUID } from 'node:crypto';
import { HOUR, SECOND } from '../../protocol/durations.ts';
import type { DeviceCloud } from '../devices/cloud/device-cloud.ts';
import { liveGrants } from '../grants/grant.ts';
import type { LinkStore } from '../grants/link-store.ts';
import type { NoticeMessage, Queued } from '../outbox/message.ts';
import type { Outbox } from '../outbox/outbox.ts';
import type { Clock } from '../platform/clock.ts';
import { CALLS_LAND_WITHIN } from '../platform/fallback.ts';
import { describeError, type Telemetry } from '../platform/telemetry.ts';
import { RetryLater } from './retry-later.ts';

export interface NoticeDependencies {
  readonly links: LinkStore;
  readonly outbox: Outbox;
  readonly cloud: DeviceCloud;
  readonly clock: Clock;
  readonly telemetry: Telemetry;
}

const NOTICE_TIMEOUT = 5 * SECOND;
const NOTICE_LIFETIME = 6 * HOUR;

/** Tells the maker, if the notice is still true. Whatever made it false has a notice of its own. */
export async function notify(
  { links, outbox, cloud, clock, telemetry }: NoticeDependencies,
  { type, id, userId, queuedAt }: Queued<NoticeMessage>,
): Promise<void> {
  // It is in the queue now, so the user's item need no longer owe it.
  const owed = type === 'linked' ? 'linkedNoticeId' : 'unlinkedNoticeId';
  const held = await links.update(userId, (current) =>
    current[owed] === id ? { ...current, [owed]: undefined } : undefined,
  );
  const isLinked = liveGrants(held).length > 0;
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
