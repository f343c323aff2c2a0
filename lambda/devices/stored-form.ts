import { isObject, type Json } from '../../protocol/json.ts';
import type { DeviceRecord, Sample } from './record.ts';

// Release 0.1.0 reads a stored `connectivity` as a plain status. So a value with a reason is stored in `explained`,
// which that release keeps while the status is unchanged, and drops when it writes another.

type StoredSample = Sample & { readonly explained?: Json };

export function toStored(record: DeviceRecord): DeviceRecord {
  return withSamples(record, (sample): StoredSample => {
    const { key, value } = sample;
    const isExplained = key === 'connectivity' && isObject(value) && value.value === 'UNREACHABLE';
    return isExplained ? { ...sample, value: 'UNREACHABLE', explained: value } : sample;
  });
}

export function fromStored(record: DeviceRecord): DeviceRecord {
  return withSamples(record, (sample: StoredSample) => {
    if (sample.explained === undefined) return sample;
    const { explained, ...rest } = sample;
    return { ...rest, value: explained };
  });
}

function withSamples(record: DeviceRecord, change: (sample: Sample) => Sample): DeviceRecord {
  return {
    ...record,
    samples: record.samples.map(change),
    journal: record.journal.map(({ before, ...entry }) => ({
      ...entry,
      before: { ...before, samples: before.samples.map(([key, sample]) => [key, sample && change(sample)]) },
    })),
  };
}
