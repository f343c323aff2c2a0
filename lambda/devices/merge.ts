import type { Cause } from '../../protocol/alexa/messages.ts';
import { SECOND } from '../../protocol/durations.ts';
import { type Json, sameJson } from '../../protocol/json.ts';
import type { Message } from '../outbox/message.ts';
import type { Sample, StoredReading } from './record.ts';

/** Someone's word on one property. */
export interface Reading {
  readonly key: string;
  readonly value: Json;
  /** A post to the state API, the state in a device's definition, a command's `desired`, or the `state` of its outcome. */
  readonly from: 'post' | 'definition' | 'desired' | 'outcome';
  /** When the property had this value. */
  readonly time: number;
  /** When the request arrived, or the command or the pull left. */
  readonly orderedAt: number;
  /** The `time` that a post gave, if that was in the future. */
  readonly statedAt?: number;
}

export interface StateUpdate {
  readonly readings: readonly Reading[];
  /** A command for these properties has left, and its outcome is to come. */
  readonly sent?: { readonly at: number; readonly keys: readonly string[] };
  readonly cause: Cause;
  readonly changeId: string;
}

/** The outcome of a command, which the table did not take at the time. */
export interface StateMessage extends Message {
  readonly kind: 'state';
  readonly deviceId: string;
  readonly update: StateUpdate;
}

// One order for all evidence, as docs/state-order.md gives it. Each source keeps its newest word, each word has a
// date, and the latest date wins. No step depends on which word was stored first.

/** A device's clock may be coarse or slow, so against a time of ours a post gets this much benefit. */
const CLOCK_ALLOWANCE = 5 * SECOND;
const MOST_PENDING = 8;
/** On equal dates, what a device said beats what we asked of it. */
const SOURCES = ['post', 'definition', 'command'] as const;

export type MergedReadings = StoredReading & Pick<Sample, 'rivals' | 'pending'>;

export function toStoredReading({ from, value, time, orderedAt, statedAt }: Reading): StoredReading {
  return {
    source: from === 'desired' || from === 'outcome' ? 'command' : from,
    value,
    observedAt: time,
    orderedAt,
    statedAt,
  };
}

/** The latest of all that is known of a property, with what must be kept of the rest. */
export function mergeReading(
  stored: MergedReadings,
  added: StoredReading | undefined,
  sentAt?: number,
): MergedReadings {
  const { source, value, observedAt, orderedAt, firstAt, statedAt, rivals: otherReadings = [] } = stored;
  const all = [
    ...otherReadings,
    { source, value, observedAt, orderedAt, firstAt, statedAt },
    ...(added ? [added] : []),
  ];
  const sent = [...new Set([...(stored.pending ?? []), ...(sentAt ? [sentAt] : [])])].sort((a, b) => a - b);
  const [latest = stored, ...others] = SOURCES.flatMap((each) => {
    const readings = all.filter((reading) => reading.source === each);
    return readings.length > 0 ? [beforeNextCommand(readings.reduce(newer), sent)] : [];
  }).sort((a, b) => dateOf(b) - dateOf(a));
  // An outcome from before the last known one loses to it anyway, and a default to everything.
  const lastKnown = [latest, ...others].find((reading) => reading.source === 'command')?.orderedAt ?? 0;
  const pending = sent.filter((time) => time > lastKnown).slice(-MOST_PENDING);
  const kept = others.filter((reading) => reading.observedAt > 0);
  return {
    ...latest,
    firstAt: latest.firstAt,
    statedAt: latest.statedAt,
    rivals: kept.length > 0 ? kept : undefined,
    pending: pending.length > 0 ? pending : undefined,
  };
}

const timeGivenIn = ({ statedAt, observedAt }: StoredReading): number => statedAt ?? observedAt;

/** Of two words from one source. On a tie the second wins, which keeps the order of a batch. */
function newer(a: StoredReading, b: StoredReading): StoredReading {
  if (a.source === 'post' && timeGivenIn(a) === timeGivenIn(b) && sameJson(a.value, b.value)) {
    const orderedAt = Math.max(a.orderedAt, b.orderedAt);
    const firstAt = Math.min(a.firstAt ?? a.orderedAt, b.firstAt ?? b.orderedAt);
    return {
      ...(a.observedAt <= b.observedAt ? a : b),
      orderedAt,
      firstAt: firstAt < orderedAt ? firstAt : undefined,
    };
  }
  const [byTime, byOrder] = [b.observedAt - a.observedAt, b.orderedAt - a.orderedAt];
  return (a.source === 'command' ? byOrder || byTime : byTime || byOrder) >= 0 ? b : a;
}

function beforeNextCommand(reading: StoredReading, sent: readonly number[]): StoredReading {
  const next = reading.source === 'command' ? sent.find((time) => time > reading.orderedAt) : undefined;
  return next === undefined ? reading : { ...reading, observedAt: Math.min(reading.observedAt, next - 1) };
}

function dateOf({ source, observedAt, orderedAt, firstAt = orderedAt }: StoredReading): number {
  if (source !== 'post') return observedAt;
  // No post arrives before its time. The first release stores a newer one, and leaves the `firstAt` of the last.
  return Math.min(Math.max(firstAt, observedAt), observedAt + CLOCK_ALLOWANCE);
}

export function readingsOf(
  values: Iterable<readonly [string, Json]>,
  origin: Omit<Reading, 'key' | 'value'>,
): Reading[] {
  return Array.from(values, ([key, value]) => ({ key, value, ...origin }));
}
