import type { Cause } from '../../protocol/alexa/messages.ts';
import { SECOND } from '../../protocol/durations.ts';
import { type Json, sameJson } from '../../protocol/json.ts';
import type { Message } from '../outbox/message.ts';
import type { Sample, StoredReading } from './record.ts';

/** One source's value for a property, with the time at which it was true. */
export interface Reading {
  readonly key: string;
  readonly value: Json;
  /** A post to the state API, the state in a device's definition, a command's `desired`, or the `state` of its outcome. */
  readonly from: 'post' | 'definition' | 'desired' | 'outcome';
  /** When the property had this value. */
  readonly time: number;
  /** When the stack got the request, sent the command, or asked the maker for the devices (pull discovery). */
  readonly orderedAt: number;
  /** The `time` that a post gave, if that was in the future. */
  readonly statedAt?: number;
}

export type Values = readonly (readonly [key: string, value: Json])[];

/** A command whose outcome is the first post that shows the device with the `expected` values. */
export interface AwaitedCommand {
  readonly id: string;
  readonly sentAt: number;
  /** When nobody waits for the outcome any more. */
  readonly until: number;
  readonly expected: Values;
}

/** The readings that one request or command brings for one device. */
export interface StateUpdate {
  readonly readings: readonly Reading[];
  /** A command for these properties has left, and its outcome is to come. */
  readonly sent?: {
    readonly at: number;
    readonly keys: readonly string[];
    readonly awaited?: AwaitedCommand;
  };
  /** The device has carried out a command that left at this time, so it was reachable. */
  readonly reachedAt?: number;
  readonly cause: Cause;
  /** The maker gave no cause. So if this update ends a command, the command is the cause. */
  readonly isCauseAssumed?: boolean;
  readonly changeId: string;
}

/** The outcome of a command, which the table did not take at the time. */
export interface StateMessage extends Message {
  readonly kind: 'state';
  readonly deviceId: string;
  readonly update: StateUpdate;
}

// The order of readings, as docs/state-order.md gives it. Each source keeps its newest reading, each reading has a
// date, and the latest date wins. No step depends on which reading was stored first.

/** A device's clock may be coarse or slow. So against a time from our clock, a post counts as up to this much later. */
const CLOCK_ALLOWANCE = 5 * SECOND;
const MAX_PENDING = 8;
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

/**
 * Merges a reading into what is stored of a property. Gives the latest reading, with the other sources' beside it.
 *
 * @param sentAt When a command for this property left, if its outcome is still to come.
 */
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
  // Two things can never win, and are not kept: a command from before the last known outcome, and a default value.
  const lastKnown = [latest, ...others].find((reading) => reading.source === 'command')?.orderedAt ?? 0;
  const pending = sent.filter((time) => time > lastKnown).slice(-MAX_PENDING);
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

/** The newer of two readings from one source. If they are equally new the second wins, which keeps a batch's order. */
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

/** Dates an outcome before the next command, so that a slow answer cannot undo a later command. */
function beforeNextCommand(reading: StoredReading, sent: readonly number[]): StoredReading {
  const next = reading.source === 'command' ? sent.find((time) => time > reading.orderedAt) : undefined;
  return next === undefined ? reading : { ...reading, observedAt: Math.min(reading.observedAt, next - 1) };
}

/** The date by which a reading is ordered against those of other sources. */
export function dateOf({ source, observedAt, orderedAt, firstAt = orderedAt }: StoredReading): number {
  if (source !== 'post') return observedAt;
  // A post is dated by its first arrival, kept between `observedAt` and `CLOCK_ALLOWANCE` later. The lower bound is for
  // release 0.1.0, which keeps the old `firstAt` when it stores a newer post.
  return Math.min(Math.max(firstAt, observedAt), observedAt + CLOCK_ALLOWANCE);
}

export function readingsOf(
  values: Iterable<readonly [string, Json]>,
  origin: Omit<Reading, 'key' | 'value'>,
): Reading[] {
  return Array.from(values, ([key, value]) => ({ key, value, ...origin }));
}
