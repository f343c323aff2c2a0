import { randomUUID } from 'node:crypto';
import { cursorName, type StoredDevice } from '../devices/cursors.ts';
import { reportedProperties } from '../devices/views.ts';
import type { WakeUpAnswer } from '../devices/wake-on-lan.ts';
import { liveGrants, RESYNC_DELAY } from '../grants/grant.ts';
import type { EventMessage, Queued } from '../outbox/message.ts';
import type { Delivery } from './delivery.ts';

import type { Services } from './services.ts';
import { sendWakeUp } from './wake-on-lan.ts';

export async function sendEvent(
  deps: Services,
  job: Queued<EventMessage | WakeUpAnswer>,
  stored: StoredDevice,
  delivery: Delivery,
): Promise<void> {
  const { table, outbox, clock } = deps;
  const cursor = cursorName(job.grantId);
  if ((await table.get(job.receipt))?.cursors.has(cursor)) return;
  if (!stored.document.device || job.sharePeriod !== stored.asShared?.sharePeriod)
    return delivery.drop('device-removed');
  const { message, document } =
    'wakeUp' in job ? await sendWakeUp(deps, job, stored, delivery) : { ...stored, message: job.message };
  if (!delivery.grant?.tokens) return;
  // An answer takes its state now, so that it cannot undo a report that went before it.
  const content = message.context
    ? {
        message: { ...message, context: { properties: reportedProperties(document) } },
        sequence: document.sequence,
      }
    : { message };
  const result = await delivery.send({ ...content, changeId: job.changeId, acceptedAt: job.queuedAt });
  const probeAt = delivery.grant?.suspension?.nextProbeAt;
  // To throw here would have the message sent again, which is all that the mark is there to prevent.
  if (result !== 'stopped') await table.advanceCursor(job.receipt, cursor, clock.now()).catch(() => false);
  else if (job.kind === 'record' && probeAt)
    await outbox.sendAt(Math.max(probeAt, clock.now()) + RESYNC_DELAY, { ...job, id: randomUUID() });
}

/** No resync brings a one-off message back, so one that no grant has taken goes to those that have linked since. */
export async function passToNewerGrants(deps: Services, job: Queued<EventMessage>): Promise<void> {
  const { links, table, outbox } = deps;
  const [userLinks, receipt] = await Promise.all([links.read(job.userId), table.get(job.receipt)]);
  const newer = liveGrants(userLinks).filter(
    ({ linkedAt }) => linkedAt > job.queuedAt && !receipt?.cursors.size,
  );
  await outbox.send(newer.map(({ id }) => ({ ...job, grantId: id })));
}
