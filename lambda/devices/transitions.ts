import type { Device } from '../../protocol/alexa/device.ts';
import { alternateEndpointId, isEndpointId } from '../../protocol/alexa/endpoint-id.ts';
import { propertiesOf, stillFits } from '../../protocol/alexa/properties.ts';
import { InvalidInput } from '../../protocol/invalid-input.ts';
import { type Json, sameJson } from '../../protocol/json.ts';
import { behindHubs, CONNECTIVITY, ownReadings } from './hubs/connectivity.ts';
import { append, nextSequence } from './journal.ts';
import { mergeReading, type Reading, readingsOf, type StateUpdate } from './merge.ts';
import { wholeReading } from './partial-readings.ts';
import { activeEntry, type DeviceRecord, NO_RECORD, type Sample, type StoredReading } from './record.ts';

// Every way in which a device's record changes, as pure functions.

export interface Transition {
  readonly record: DeviceRecord;
  /** State keys whose value has changed. */
  readonly changed: readonly string[];
  /** State keys for which a newer value is stored. */
  readonly ignored: readonly string[];
}

/** A transition to `record` in which no property changes its value. The definition may still have changed. */
export const noValueChanged = (record: DeviceRecord): Transition => ({ record, changed: [], ignored: [] });

/** Merges readings into the record. It gives the same record object if there is nothing to store. */
export function applyState(record: DeviceRecord, update: StateUpdate, now: number): Transition {
  const { device } = record;
  if (!device) return noValueChanged(record);
  const sequence = nextSequence(record, now);
  const { samples, changed, ignored } = merge(device, record.samples, update, sequence, record.hubs);
  if (changed.length === 0) {
    const isSame = JSON.stringify(samples) === JSON.stringify(record.samples);
    return { record: isSame ? record : { ...record, samples }, changed, ignored };
  }
  const slots = propertiesOf(device);
  const keys = samples
    .filter(
      ({ key, value }) => changed.includes(key) && value !== null && slots.get(key)?.proactivelyReported,
    )
    .map(({ key }) => key);
  const report = keys.length > 0 ? { keys, cause: update.cause } : undefined;
  const entry = { sequence, changeId: update.changeId, report };
  return { record: append(record, { device, samples }, entry), changed, ignored };
}

/** Notes the state of the device's hubs, and changes its connectivity to match. */
export function followHubs(
  record: DeviceRecord,
  hubs: DeviceRecord['hubs'],
  changeId: string,
  now: number,
): Transition {
  const noted = sameJson(record.hubs, hubs) ? record : { ...record, hubs };
  return applyState(noted, { readings: [], cause: 'PERIODIC_POLL', changeId }, now);
}

/**
 * Adds or replaces the definition, and keeps the stored values that still fit it.
 *
 * @param undated Values of unknown age, which count as defaults.
 */
export function define(
  record: DeviceRecord,
  given: Device,
  update: StateUpdate,
  now: number,
  undated: Iterable<readonly [string, Json]> = [],
): Transition {
  const device = underKnownId(given, record);
  if (sameJson(record.device, device)) return applyState(record, update, now);
  const sequence = nextSequence(record, now);
  const entry = { sequence, changeId: update.changeId, report: 'definition' } as const;
  const kept = record.samples
    .filter(({ key, value }) => fits(device, key, value))
    .map((sample) => ({
      ...sample,
      rivals: sample.rivals?.filter(({ value }) => fits(device, sample.key, value)),
    }));
  const defaults = [...propertiesOf(device).values()].flatMap(({ key, initial }) =>
    initial === undefined || kept.some((sample) => sample.key === key) ? [] : [[key, initial] as const],
  );
  // A default is dated 0, so that a post of any age beats it.
  const assumed = readingsOf([...defaults, ...undated], { from: 'definition', time: now, orderedAt: 0 });
  // A new device's first state is not reported. A re-added device's is, as Alexa may still have its old state.
  const firstSequence = record.sequence === 0 ? 0 : sequence;
  const samples = merge(
    device,
    kept,
    { ...update, readings: assumed },
    firstSequence,
    record.hubs,
  ).samples.map((sample) =>
    kept.some(({ key }) => key === sample.key) ? sample : { ...sample, observedAt: 0 },
  );
  if (record.device) return applyState(append(record, { device, samples }, entry), update, now);

  const first = merge(device, samples, update, firstSequence);
  const added = append(record, { device, samples: first.samples }, entry);
  return {
    ...noValueChanged({ ...added, returnedSequence: firstSequence || undefined }),
    changed: first.changed,
  };
}

export function remove(record: DeviceRecord, changeId: string, now: number): Transition {
  if (!record.device) return noValueChanged(record);
  const entry = { sequence: nextSequence(record, now), changeId, report: 'definition' } as const;
  const removedAs = [...new Set([...(record.removedAs ?? []), record.device.endpoint.endpointId])];
  return noValueChanged({
    ...append(record, { device: null, samples: [] }, entry),
    removedAs,
    hubs: undefined,
  });
}

/**
 * Gives the device under the endpoint id that it must have. A stored device keeps its id, because the customer's groups
 * and routines depend on it. A new device gets an alternate id if a shared device already uses the usual one.
 *
 * @throws InvalidInput if that other id would be too long.
 */
export function underKnownId(
  device: Device,
  record: DeviceRecord = NO_RECORD,
  reservedId = activeEntry(record)?.endpointId,
): Device {
  const { endpointId } = (record.device ?? device).endpoint;
  if (record.device || reservedId !== endpointId) return underId(device, endpointId);
  if (isEndpointId(alternateEndpointId(endpointId))) return underId(device, alternateEndpointId(endpointId));
  throw InvalidInput.at(
    'deviceId',
    'is that of a device shared with this user, and too long to be told apart',
  );
}

export const underId = (device: Device, endpointId: string): Device =>
  endpointId === device.endpoint.endpointId
    ? device
    : { ...device, endpoint: { ...device.endpoint, endpointId } };

const fits = (device: Device, key: string, value: Json): boolean =>
  propertiesOf(device).has(key) && (value === null || stillFits(device, key, value));

const UNKNOWN = {
  source: 'definition',
  value: null,
  observedAt: 0,
  orderedAt: 0,
  changedAt: 0,
  sequence: 0,
} as const;

function merge(
  device: Device,
  stored: readonly Sample[],
  { readings, sent, cause }: StateUpdate,
  sequence: number,
  hubs?: DeviceRecord['hubs'],
): { samples: Sample[]; changed: string[]; ignored: string[] } {
  const slots = propertiesOf(device);
  const samples = new Map(stored.map((sample) => [sample.key, sample]));
  const changed = new Set<string>();
  /** Merges one reading, and gives whether it is now the latest. */
  const take = (key: string, added: StoredReading | undefined, sentAt?: number): boolean => {
    const old = samples.get(key);
    const before: Sample = old ?? { key, ...UNKNOWN, cause };
    const own = mergeReading(ownReadings(before), added, sentAt);
    const after = { ...before, ...(key === CONNECTIVITY ? behindHubs(own, hubs) : own) };
    const { value } = after;
    if (sameJson(before.value, value) && (old || !added)) samples.set(key, after);
    else {
      // A time of sample never goes back, in case Alexa discards what looks older.
      const isByHub = before.source === 'hub' || after.source === 'hub';
      const changedAt = Math.max(isByHub ? sequence : own.observedAt, before.changedAt);
      const remembered =
        value !== null && slots.get(key)?.worthRemembering(value) ? value : before.remembered;
      samples.set(key, { ...after, changedAt, sequence, cause, remembered });
      changed.add(key);
    }
    return (
      own.source === added?.source && own.observedAt <= added.observedAt && sameJson(own.value, added.value)
    );
  };
  const connectivity = samples.get(CONNECTIVITY);
  if (connectivity && (hubs?.isOffline || connectivity.source === 'hub')) take(CONNECTIVITY, undefined);
  const takeWhole = (reading: Reading): boolean => {
    const { whole, partDates } = wholeReading(device, reading, samples.get(reading.key));
    const isLatest = take(reading.key, whole);
    const sample = samples.get(reading.key);
    if (isLatest && partDates && sample) samples.set(reading.key, { ...sample, partDates });
    return isLatest;
  };
  for (const key of sent?.keys ?? []) if (slots.has(key)) take(key, undefined, sent?.at);
  // The device may have been replaced since a reading was checked.
  const ignored = readings
    .filter((reading) => !(fits(device, reading.key, reading.value) && takeWhole(reading)))
    .map(({ key }) => key);
  return { samples: [...samples.values()], changed: [...changed], ignored };
}
