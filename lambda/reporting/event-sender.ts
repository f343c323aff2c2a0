import { randomUUID } from 'node:crypto';
import { cursorName, type StoredDevice } from '../devices/cursors.ts';
import { reportedProperties } from '../devices/views.ts';
import type { WakeUpAnswer } from '../devices/wake-on-lan.ts';
import { liveGrants, RESYNC_DELAY } from '../grants/grant.ts';
import {
  type EventMessage,
  type PostedEvent,
  type Queued,
  RECEIPT_LIFETIME,
  type ReceiptMessage,
} from '../outbox/message.ts';
import type { Item } from '../platform/aws/item.ts';
import type { Delivery } from './delivery.ts';
import { storeReceipt } from './fallback-writes.ts';
import type { Services } from './services.ts';
import { sendWakeUp } from './wake-on-lan.ts';

/**
 * Sends a momentary event, a record or a deferred answer, unless its receipt says that this grant has had it.
 *
 * @throws If the message must be tried again.
 */
export async function sendEvent(
  deps: Services,
  job: Queued<EventMessage | WakeUpAnswer>,
  stored: StoredDevice,
  delivery: Delivery,
): Promise<void> {
  const { table, outbox, clock } = deps;
  const receipt = await table.get<PostedEvent>(job.receipt);
  if (receipt?.cursors.has(cursorName(job.grantId))) return;
  // A posted event's receipt is stored before the event is queued, and lasts a day from the post. If it is missing
  // within a day of the event, it was erased with its user, and a device that has this id now is a new one.
  const wasErased = !receipt && job.kind !== 'answer' && clock.now() < job.happenedAt + RECEIPT_LIFETIME;
  if (wasErased || !stored.document.device || job.sharePeriod !== stored.asShared?.sharePeriod)
    return delivery.drop('device-removed');
  if (job.kind === 'record') await renewReceipt(deps, job, receipt);
  const { message, document } =
    'wakeUp' in job ? await sendWakeUp(deps, job, stored, delivery) : { ...stored, message: job.message };
  if (!delivery.grant?.tokens) return;
  // An answer gets the device's present state. An older state would undo the reports that went before it.
  const content = message.context
    ? {
        message: { ...message, context: { properties: reportedProperties(document) } },
        sequence: document.sequence,
      }
    : { message };
  const result = await delivery.send({ ...content, changeId: job.changeId, acceptedAt: job.queuedAt });
  const probeAt = delivery.grant?.suspension?.nextProbeAt;
  if (result !== 'stopped') await noteReceived(deps, job);
  else if (job.kind === 'record' && probeAt) {
    // A suspended grant could not take the record, so it is scheduled for after the grant's next probe.
    const waiting = { ...job, id: randomUUID(), since: job.since ?? job.queuedAt };
    await outbox.sendAt(Math.max(probeAt, clock.now()) + RESYNC_DELAY, waiting);
  }
}

/**
 * A record may wait for longer than its receipt lasts, and without one each copy of its message would be sent. So a
 * receipt that is past half of its lifetime is extended, or written anew.
 */
async function renewReceipt(
  { table, clock }: Services,
  job: Queued<EventMessage>,
  seen: Item<PostedEvent> | undefined,
): Promise<void> {
  const now = clock.now();
  if ((seen?.expiresAt ?? 0) > now + RECEIPT_LIFETIME / 2) return;
  const {
    message: { event },
    happenedAt,
    changeId,
  } = job;
  const content = { ...event.header, payload: event.payload };
  const posted = { content, happenedAt, receivedAt: job.since ?? job.queuedAt, changeId };
  await table.update<PostedEvent>(
    job.receipt,
    (current) => ({ document: current?.document ?? posted, expiresAt: now + RECEIPT_LIFETIME }),
    { item: seen },
  );
}

/**
 * The receipt goes through the queue only once the table has failed, as a copy of the event could overtake it there.
 * It never throws: a retry would send the message twice.
 */
async function noteReceived(deps: Services, job: EventMessage | WakeUpAnswer): Promise<void> {
  const { id, userId, grantId, receipt } = job;
  await storeReceipt(deps, job)
    .catch(() => deps.outbox.send<ReceiptMessage>([{ kind: 'receipt', id, userId, grantId, receipt }]))
    .catch(() => {});
}

/**
 * For a job whose grant has ended. A resync does not repeat events or answers, so one that no grant has received goes
 * to the grants that were linked after it was first queued.
 */
export async function passToNewerGrants(deps: Services, job: Queued<EventMessage>): Promise<void> {
  const { links, table, outbox } = deps;
  const [userLinks, receipt] = await Promise.all([links.read(job.userId), table.get(job.receipt)]);
  const newer = liveGrants(userLinks).filter(
    ({ linkedAt }) => linkedAt > (job.since ?? job.queuedAt) && !receipt?.cursors.size,
  );
  await outbox.send(newer.map(({ id }) => ({ ...job, grantId: id, since: undefined })));
}
