import { message } from '../../../protocol/alexa/messages.ts';
import { parseMomentaryEvent } from '../../../protocol/alexa/momentary-events.ts';
import { parseInput } from '../../../protocol/invalid-input.ts';
import type { DeviceAddress } from '../../../protocol/maker/ids.ts';
import { eventSchema, type Receipt } from '../../../protocol/maker/state-api.ts';
import { NO_RECORD } from '../../devices/record.ts';
import { knownState } from '../../devices/views.ts';
import {
  type EventMessage,
  kindOfEvent,
  LIFETIMES,
  type PostedEvent,
  RECEIPT_LIFETIME,
} from '../../outbox/message.ts';
import { receiptKey } from '../../platform/keys.ts';
import { type Context, parseId, requireDevice, targetOf, timeOf } from './context.ts';

/** Queues a momentary event or a record for each grant and member. A repeated id is sent to each grant once. */
export async function postEvent(context: Context, address: DeviceAddress, body: unknown): Promise<Receipt> {
  const { jobs, receipts, outbox, receivedAt, changeId, telemetry } = context;
  const { id, name, interface: namespace, instance, payload, time } = parseInput(eventSchema, body);
  const receipt = receiptKey(address.userId, address.deviceId, 'event', parseId(id ?? changeId, 'id'));
  const happenedAt = timeOf(time, context);
  const target = await targetOf(context, address);
  const { seen, grants } = target;
  const device = requireDevice(seen);
  const source = { interface: namespace ?? undefined, instance: instance ?? undefined };
  const event = { name, ...source, payload: payload ?? undefined, time: happenedAt };
  const content = parseMomentaryEvent(device, event, knownState(seen?.document ?? NO_RECORD));
  if (!content) return { linked: target.linked, duplicate: false, unwanted: true };
  const posted = { content, happenedAt, receivedAt, changeId };

  const item = await receipts.update<PostedEvent>(
    receipt,
    (current) => (current ? undefined : { document: posted, expiresAt: receivedAt + RECEIPT_LIFETIME }),
    { item: undefined },
  );
  const first = item?.document ?? posted;
  const kind = kindOfEvent(first.content);
  // A repeat is queued too, in case the first post failed here. The reporter sends it to each grant once.
  if (receivedAt - first.receivedAt <= LIFETIMES[kind]) {
    const recipients = grants.filter(({ linkedAt }) => linkedAt <= first.receivedAt);
    const ids = { id: first.changeId, changeId: first.changeId };
    // The message is made anew for each grant, so that each has a messageId of its own.
    const news = (): Pick<EventMessage, 'message' | 'receipt' | 'happenedAt'> => ({
      message: message(first.content, { endpointId: device.endpoint.endpointId }),
      receipt,
      happenedAt: first.happenedAt,
    });
    await Promise.all([
      outbox.send(recipients.map((grant) => ({ kind, ...ids, ...address, grantId: grant.id, ...news() }))),
      jobs.relay({ ...target, ...ids }, { id: ids.id, event: { ...news(), receivedAt: first.receivedAt } }),
    ]);
  }
  const answer = { linked: target.linked, duplicate: first.changeId !== changeId };
  telemetry.info('Event accepted', { ...address, changeId: first.changeId, event: name, ...answer });
  return answer;
}
