import { InvalidInput } from '../invalid-input.ts';

const DATE_TIME =
  /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)? ?(?:(Z|UTC)|([+-]\d\d)(?::?(\d\d))?)?$/i;
const EARLIEST = Date.UTC(2000, 0);
// 1e11 seconds is the year 5138 and 1e11 milliseconds is 1973, so a number's size tells its unit.
const FIRST_MILLISECONDS = 1e11;
const FIRST_MICROSECONDS = 1e14;
const FORMS = 'an ISO 8601 time with a zone, such as 2026-01-31T08:00:00Z, or epoch seconds or milliseconds';

/**
 * Reads a time as backends write it, and gives epoch milliseconds.
 *
 * @throws InvalidInput for an unknown format, a missing time zone, or a time before the year 2000.
 */
export function parseTime(value: unknown, field: string): number {
  const time = typeof value === 'string' ? fromText(value.trim(), field) : fromEpoch(value);
  if (Number.isNaN(time)) throw InvalidInput.at(field, `must be ${FORMS}`);
  if (time < EARLIEST) throw InvalidInput.at(field, "is before the year 2000: is the device's clock set?");
  return time;
}

function fromEpoch(value: unknown): number {
  if (typeof value !== 'number' || !(value < FIRST_MICROSECONDS)) return Number.NaN;
  return Math.round(value < FIRST_MILLISECONDS ? value * 1000 : value);
}

function fromText(text: string, field: string): number {
  if (/^\d+(\.\d+)?$/.test(text)) return fromEpoch(Number(text));
  const match = DATE_TIME.exec(text);
  if (!match) return Number.NaN;
  const [, day, minute, second = '00', fraction = '', utc, offsetHours, offsetMinutes = '00'] = match;
  if (!utc && !offsetHours)
    throw InvalidInput.at(field, 'has no time zone: add Z or an offset such as +01:00');
  // Date.parse rolls 30 February over into March.
  if (new Date(`${day}T00:00:00Z`).getUTCDate() !== Number(day?.slice(8))) return Number.NaN;
  const zone = utc ? 'Z' : `${offsetHours}:${offsetMinutes}`;
  return Date.parse(`${day}T${minute}:${second}.${fraction.padEnd(3, '0').slice(0, 3)}${zone}`);
}

export function formatTime(time: number): string {
  return new Date(time).toISOString();
}
