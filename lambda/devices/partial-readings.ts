import type { Device } from '../../protocol/alexa/device.ts';
import { completed, partsOf } from '../../protocol/alexa/properties.ts';
import { type Reading, toStoredReading } from './merge.ts';
import type { Sample, StoredReading } from './record.ts';

type PartDates = NonNullable<Sample['partDates']>;

/**
 * A reading that may give only some parts of a value, such as one band of an equalizer, with the rest from `stored`.
 * Among posts each part has its own date, so a late post still counts for the parts that no newer one gave.
 */
export function wholeReading(
  device: Device,
  reading: Reading,
  stored: Sample | undefined,
): { whole: StoredReading; partDates?: PartDates } {
  const { key, time } = reading;
  const parts = partsOf(device, key, reading.value);
  if (!stored || parts.length === 0) return { whole: toStoredReading(reading) };
  const whole = toStoredReading({ ...reading, value: completed(device, key, reading.value, stored.value) });
  if (reading.from !== 'post') return { whole };

  const dates = partDatesOf(device, stored);
  const isLate = stored.source === 'post' && stored.value !== null && time < stored.observedAt;
  const newer = isLate ? parts.filter(({ name }) => time > (dates[name] ?? 0)) : parts;
  const partDates = { ...dates, ...Object.fromEntries(newer.map(({ name }) => [name, time])) };
  if (!isLate || newer.length === 0) return { whole, partDates };
  // The late parts join the newest post, which keeps its own dates.
  const { source, observedAt, orderedAt, firstAt, statedAt } = stored;
  const value = completed(device, key, newer, stored.value);
  return { whole: { source, value, observedAt, orderedAt, firstAt, statedAt }, partDates };
}

/** Another source, or an earlier release, may have written the value since. All its parts then have its date. */
function partDatesOf(device: Device, { key, value, source, observedAt, partDates }: Sample): PartDates {
  if (source === 'post' && partDates && Math.max(...Object.values(partDates)) === observedAt)
    return partDates;
  return Object.fromEntries(partsOf(device, key, value).map(({ name }) => [name, observedAt]));
}
