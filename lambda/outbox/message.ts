import { type AlexaMessage, isRecord, type MessageContent } from '../../protocol/alexa/messages.ts';
import { DAY, MINUTE } from '../../protocol/durations.ts';
import { isObject, tryParseJson } from '../../protocol/json.ts';
import type { Key } from '../platform/aws/item.ts';
import { digest } from '../platform/digest.ts';
import { FORMAT_VERSION, requireKnownFormat } from '../platform/format.ts';

/** What every queued message has. A kind that carries the domain's own data is declared beside that data. */
export interface Message {
  readonly kind: string;
  /** Messages with the same id are the same message. */
  readonly id: string;
  readonly userId: string;
  readonly grantId?: string;
  readonly deviceId?: string;
  /** The message is for the shared device on the item of `deviceId`, and not for the user's own. */
  readonly isShared?: boolean;
  readonly changeId?: string;
  /**
   * A time or sequence number, whose meaning each kind gives. When two deferred messages are merged, the earlier counts.
   */
  readonly since?: number;
}

export interface ForGrantAndDevice extends Message {
  readonly grantId: string;
  readonly deviceId: string;
  /** The request that caused it, for the logs. */
  readonly changeId: string;
}

/**
 * A message for Alexa that the device's item does not hold. A momentary `event`, or the `answer` that follows a
 * DeferredResponse, is sent soon or never. A `record` is an event that stays true, such as a meter's measurements, so
 * it waits out an outage. It has nothing to do with `DeviceRecord`.
 */
export interface EventMessage extends ForGrantAndDevice {
  readonly kind: 'event' | 'answer' | 'record';
  readonly message: AlexaMessage;
  /** The item that records which grants have received the message. */
  readonly receipt: Key;
  readonly happenedAt: number;
  /** When it was first queued, if it has been queued again since. */
  readonly since?: number;
  /** For a shared device: the share period in which it happened. It is dropped once that period has ended. */
  readonly sharePeriod?: string;
}

/** The document of an event's receipt: the first post with its id. Later posts change nothing in it. */
export interface PostedEvent {
  readonly content: MessageContent;
  readonly happenedAt: number;
  readonly receivedAt: number;
  readonly changeId: string;
}

/** Says that a grant has received an `EventMessage`, which the table did not take at the time. */
export interface ReceiptMessage extends Message, Pick<EventMessage, 'receipt'> {
  readonly kind: 'receipt';
  readonly grantId: string;
}

export const kindOfEvent = (header: Pick<MessageContent, 'name'>): 'event' | 'record' =>
  isRecord(header) ? 'record' : 'event';

/** `linked` or `unlinked`, for the maker. */
export interface NoticeMessage extends Message {
  readonly kind: 'notice';
  readonly type: 'linked' | 'unlinked';
}

/** Erases what a user had when they were deleted, once Alexa has been told that their devices are gone. */
export interface EraseMessage extends Message {
  readonly kind: 'erase';
  /** When the deletion was requested. */
  readonly since?: number;
}

/** A job for a user's grants. Its handler reads the user's item to find out whether there is anything to do. */
export interface FollowUpJob extends Message {
  readonly kind: 'review' | 'trim' | 'refresh';
  /** For a `review` that asks for a resync: when it asked. */
  readonly since?: number;
}

/** Waits in the queue until `at`, and then sends `message`. A FIFO queue cannot delay a single message. */
export interface ScheduledMessage extends Message {
  readonly kind: 'later';
  readonly at: number;
  readonly message: Message;
}

export type Queued<M extends Message = Message> = M & { readonly queuedAt: number };

/** How long each kind of `EventMessage` is worth sending: no doorbell should ring an hour late. */
export const LIFETIMES = { event: MINUTE, answer: 3 * MINUTE, record: 30 * DAY } as const;

/** How long the receipt of a posted event is kept, and with it the event's id. */
export const RECEIPT_LIFETIME = DAY;

/** The SQS message group. One group's messages are handled in order, one at a time, and hold up no other group. */
export function groupOf(message: Message): string {
  const { kind, id, userId, grantId = '', deviceId = '' } = asHandled(message);
  // These kinds are due at a time of their own, so none may wait behind another.
  if (kind === 'later' || kind === 'refresh') return digest(kind, userId, id);
  // Take-backs from one thing would conflict with each other.
  if ('thing' in message) return digest(kind, String(message.thing));
  // An answer carries state, so it keeps its place among the device's reports.
  return digest(kind === 'answer' ? 'device' : kind, userId, grantId, deviceId);
}

/**
 * The SQS deduplication id. An own device and the shared one on its item have one group, as they may use the same
 * endpoint id, so the id must tell them apart. The strings in the digest are part of the stored format.
 */
export function identityOf(message: Message, deduplicationKey = message.id): string {
  return digest(groupOf(message), deduplicationKey, ...(asHandled(message).isShared ? ['seat'] : []));
}

/** A release without households retries a kind that it does not know. It would drop a shared device's plain `device` job. */
const SHARED_KIND_PREFIX = 'seat-';
/** The fields that have another name in the queue and in the table. */
const STORED_NAMES = new Map([
  ['isShared', 'isSeat'],
  ['sharePeriod', 'tenure'],
]);
const HANDLED_NAMES = new Map([...STORED_NAMES].map(([handled, stored]) => [stored, handled]));

function withNames<M extends Message>(message: M, names: ReadonlyMap<string, string>): M {
  const fields = Object.entries(message).map(([name, value]) => [
    names.get(name) ?? name,
    message.kind === 'later' && name === 'message' ? withNames(value, names) : value,
  ]);
  return Object.fromEntries(fields);
}

/** The message as it is queued and stored. It takes either form. */
export function asStored<M extends Message>(message: M): M {
  const { kind, isShared } = asHandled(message);
  return withNames({ ...message, kind: isShared ? SHARED_KIND_PREFIX + kind : kind }, STORED_NAMES);
}

function asHandled<M extends Message>(message: M): M {
  const handled = withNames(message, HANDLED_NAMES);
  return handled.isShared ? { ...handled, kind: handled.kind.replace(SHARED_KIND_PREFIX, '') } : handled;
}

export function encodeMessage(message: Queued): string {
  // SQS refuses U+FFFE and U+FFFF, and the embedded queue any surrogate. JSON.stringify does not escape them.
  return JSON.stringify({ v: FORMAT_VERSION, ...asStored(message) }).replace(
    /[\uD800-\uDFFF\uFFFE\uFFFF]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16)}`,
  );
}

/** @throws If the body is not in a format that this release reads. */
export function decodeMessage(body: string): Queued {
  const message = tryParseJson(body);
  requireKnownFormat(isObject(message) ? message.v : undefined, 'A queued message');
  return asHandled(message as Queued);
}
