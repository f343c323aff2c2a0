import { copyOf } from '../../protocol/alexa/messages.ts';
import { addressOf } from '../devices/device-store.ts';
import type { RelayMessage } from '../devices/report-jobs.ts';
import { liveGrants } from '../grants/grant.ts';
import { type EventMessage, kindOfEvent } from '../outbox/message.ts';
import { ensureApplied } from './carried-update.ts';
import type { Services } from './services.ts';

/** Passes a change or an event of an owner's device on to one member's grants, if the device is shared with them. */
export async function relay(deps: Services, job: RelayMessage): Promise<void> {
  const { userId: memberId, ownerId, deviceId, changeId, update, event, since } = job;
  const source = { userId: ownerId, deviceId };
  if (event) return relayEvent(deps, job, event);
  if (update) await ensureApplied(deps, source, await deps.devices.read(source), update);
  await deps.households.announce(memberId, source, changeId, since);
}

async function relayEvent(
  { sharedEntries, links, outbox }: Services,
  { id, userId, ownerId, deviceId, changeId }: RelayMessage,
  { message, receipt, happenedAt, receivedAt }: NonNullable<RelayMessage['event']>,
): Promise<void> {
  const [views, userLinks] = await Promise.all([
    sharedEntries.settle(userId, { userId: ownerId, deviceId }),
    links.read(userId),
  ]);
  const view = views.find(({ asShared }) => asShared?.sharePeriod && asShared.entry.sharedAt <= receivedAt);
  if (!view?.asShared) return;
  const { entry, sharePeriod } = view.asShared;
  const recipients = liveGrants(userLinks).filter(({ linkedAt }) => linkedAt <= receivedAt);
  await outbox.send(
    recipients.map(
      (grant): EventMessage => ({
        kind: kindOfEvent(message.event.header),
        id,
        ...addressOf(userId, view),
        grantId: grant.id,
        changeId,
        message: copyOf(message, entry.endpointId),
        receipt,
        happenedAt,
        sharePeriod,
      }),
    ),
  );
}
