import { isObject, sameJson } from '../json.ts';
import { parseEach } from './capabilities/faults.ts';
import { parseTime } from './time.ts';

/** By state key, when a value of a device's `state` was true. `undefined` stands for a value of unknown age. */
export type StateDates = ReadonlyMap<string, number | undefined>;

/**
 * Reads the `readings` of a device's body. A reading dates only the value that it holds. So a backend that reads a
 * device, edits its `state` and sends it back still makes a change.
 *
 * @throws InvalidInput for a bad `time`.
 */
export function parseStateDates({ state, readings }: Readonly<Record<string, unknown>>): StateDates {
  if (!isObject(state) || !isObject(readings)) return new Map();
  const values = new Map(Object.entries(state));
  const dates = parseEach(Object.entries(readings), ([key, reading]) => {
    if (!isObject(reading)) return [];
    const time = reading.time ?? undefined;
    const date = time === undefined ? undefined : parseTime(time, `readings.${key}.time`);
    return sameJson(values.get(key), reading.value) ? [[key, date] as const] : [];
  });
  return new Map(dates.flat());
}
