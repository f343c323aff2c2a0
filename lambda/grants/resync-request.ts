import { randomUUID } from 'node:crypto';
import type { ResyncAnswer } from '../../protocol/maker/state-api.ts';
import type { FollowUpJob } from '../outbox/message.ts';
import type { Outbox } from '../outbox/outbox.ts';
import type { Telemetry } from '../platform/telemetry.ts';
import { hasWorkingGrant, liveGrants } from './grant.ts';
import type { LinkStore } from './link-store.ts';

interface Dependencies {
  readonly links: LinkStore;
  readonly outbox: Outbox;
  readonly telemetry: Telemetry;
}

/**
 * Has the reporter resync the user's working grants at once. The request travels in the job and leaves `resyncAt` alone,
 * because a resync that follows a change of grants must still come at its own time.
 */
export async function requestResync(
  { links, outbox, telemetry }: Dependencies,
  userId: string,
  now: number,
): Promise<ResyncAnswer> {
  const userLinks = await links.read(userId);
  const answer = { linked: liveGrants(userLinks).length > 0, queued: hasWorkingGrant(userLinks) };
  const job: FollowUpJob = { kind: 'review', id: randomUUID(), userId, since: now };
  if (answer.queued) await outbox.send([job]);
  telemetry.info('Resync requested', { userId, ...answer });
  return answer;
}
