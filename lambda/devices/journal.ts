import { MINUTE } from '../../protocol/durations.ts';
import { type DeviceRecord, type JournalEntry, type Sample, type Snapshot, sampleOf } from './record.ts';

/** Alexa gets each change on its own for this long. After that it gets only the resulting state. */
export const FRESH_FOR = MINUTE;
const MAX_JOURNAL_BYTES = 96 * 1024;

export function nextSequence(record: DeviceRecord, now: number): number {
  return Math.max(now, record.sequence + 1);
}

/** Changes the record to `after`, and adds a journal entry with the values that were replaced. */
export function append(
  record: DeviceRecord,
  after: Snapshot,
  entry: Omit<JournalEntry, 'before'>,
): DeviceRecord {
  const keys = new Set([...record.samples, ...after.samples].map(({ key }) => key));
  const before = {
    ...(entry.report === 'definition' && { device: record.device }),
    samples: [...keys]
      .filter((key) => sampleOf(record, key)?.sequence !== sampleOf(after, key)?.sequence)
      .map((key) => [key, valueAlone(sampleOf(record, key))] as const),
  };
  return {
    ...record,
    device: after.device,
    samples: after.samples,
    journal: [...record.journal, { ...entry, before }],
    sequence: entry.sequence,
    definedSequence: entry.report === 'definition' ? entry.sequence : record.definedSequence,
    reportableSequence: entry.report ? entry.sequence : record.reportableSequence,
  };
}

const valueAlone = (sample: Sample | undefined): Sample | null =>
  sample ? { ...sample, rivals: undefined, pending: undefined } : null;

export interface ReplayedChange {
  readonly entry: JournalEntry;
  readonly before: Snapshot;
  readonly after: Snapshot;
}

/** Each entry with the device as it was just before and after it, oldest first. */
export function replay(record: DeviceRecord): ReplayedChange[] {
  const samples = new Map<string, Sample>(record.samples.map((sample) => [sample.key, sample]));
  let { device } = record;
  const steps = record.journal.toReversed().map((entry) => {
    const after = { device, samples: [...samples.values()] };
    if (entry.before.device !== undefined) device = entry.before.device;
    for (const [key, sample] of entry.before.samples) {
      if (sample) samples.set(key, sample);
      else samples.delete(key);
    }
    return { entry, before: { device, samples: [...samples.values()] }, after };
  });
  return steps.reverse();
}

/** Drops the entries up to `deliveredToAll`, those no longer fresh, and the oldest ones if the journal is too large. */
export function prune(record: DeviceRecord, deliveredToAll: number, now: number): DeviceRecord {
  let bytes = 0;
  const lastDropped = record.journal.findLastIndex((entry) => {
    bytes += Buffer.byteLength(JSON.stringify(entry));
    return entry.sequence <= deliveredToAll || now - entry.sequence > FRESH_FOR || bytes > MAX_JOURNAL_BYTES;
  });
  const forgotten = record.journal.slice(0, lastDropped + 1).findLast(({ report }) => report);
  return {
    ...record,
    journal: record.journal.slice(lastDropped + 1),
    forgottenSequence: forgotten?.sequence ?? record.forgottenSequence,
  };
}
