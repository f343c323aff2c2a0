import type { Device, State } from '../../protocol/alexa/device.ts';
import type { StateDates } from '../../protocol/alexa/state-dates.ts';
import type { Commit } from './device-store.ts';
import { type Reading, readingsOf, type Values } from './merge.ts';
import type { Claim } from './ownership/claims.ts';
import type { DeviceRecord } from './record.ts';
import type { Transition } from './transitions.ts';

// The dates by which a PUT, PATCH, DELETE, pull or import is ordered against the others. The latest wins.

export interface Target extends Omit<Commit, 'transition'> {
  /** The date of this PUT, DELETE or pull. A device that was put or removed at a later date stays as it is. */
  readonly knownAt: number;
}

/** Whether the device was put or removed as of a date after `time`. */
export function isNewerThan(record: DeviceRecord, time: number): boolean {
  const { definedSequence, datedSequence = definedSequence } = record;
  if (datedSequence !== definedSequence) return definedSequence > time;
  return (record.definedAt ?? record.definedSequence) > time;
}

/** Stores the date even if the definition is unchanged. Otherwise an older, slower request could overwrite it. */
export const dated = (result: Transition, definedAt: number): Transition => ({
  ...result,
  record: { ...result.record, definedAt, datedSequence: result.record.definedSequence },
});

/** Notes the date of these claims, and forgets that of any which the device no longer has. */
export function withClaims(result: Transition, made: readonly Claim[], date: number, all = made): Transition {
  const { record } = result;
  const dates = all.map((claim) => [claim, made.includes(claim) ? date : record.claimDates?.[claim]]);
  return {
    ...result,
    record: { ...record, claimDates: all.length > 0 ? Object.fromEntries(dates) : undefined },
  };
}

export interface Given {
  readonly device: Device;
  readonly state: State;
  readonly dates?: StateDates;
}

/** Splits a definition's state into dated readings, and values of unknown age, which only a new device takes. */
export function readingsIn(
  { state, dates }: Given,
  time: number,
  isTimeKnown: boolean,
): { readings: Reading[]; assumed: Values } {
  const dateOf = (key: string): number | undefined => {
    if (dates?.has(key)) return dates.get(key);
    return isTimeKnown ? time : undefined;
  };
  const readings = [...state].flatMap(([key, value]) => {
    const at = Math.min(dateOf(key) ?? 0, time);
    return at > 0 ? readingsOf([[key, value]], { from: 'definition', time: at, orderedAt: at }) : [];
  });
  return { readings, assumed: [...state].filter(([key]) => dateOf(key) === undefined) };
}
