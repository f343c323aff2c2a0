import { readingsOf, type StateUpdate } from './merge.ts';
import { type Snapshot, sampleOf } from './record.ts';

/**
 * Adds the reading that a command's success implies: the device was reachable. It is dated like `desired`, so newer
 * evidence wins. Where it would change nothing and be the only reason for a write, it is left out.
 */
export function withReachability(stored: Snapshot, update: StateUpdate): StateUpdate {
  const { reachedAt: time, readings } = update;
  const known = sampleOf(stored, 'connectivity');
  if (time === undefined || !known || (known.value === 'OK' && readings.length === 0)) return update;
  const implied = readingsOf([['connectivity', 'OK']], { from: 'desired', time, orderedAt: time });
  return { ...update, readings: [...readings, ...implied] };
}
