import type { KnownState, PropertySlot } from '../../protocol/alexa/device.ts';
import type { ReportedProperty } from '../../protocol/alexa/messages.ts';
import { propertiesOf } from '../../protocol/alexa/properties.ts';
import { formatTime } from '../../protocol/alexa/time.ts';
import type { JsonObject } from '../../protocol/json.ts';
import { ownReadings } from './hubs/connectivity.ts';
import { type Sample, type Snapshot, type StoredReading, sampleOf } from './record.ts';

/** The known properties in Alexa's form: all of them, or those that `pick` takes. */
export function reportedProperties(
  snapshot: Snapshot,
  pick: (sample: Sample, slot: PropertySlot) => boolean = () => true,
): ReportedProperty[] {
  if (!snapshot.device) return [];
  return [...propertiesOf(snapshot.device).values()].flatMap((slot) => {
    const sample = sampleOf(snapshot, slot.key);
    if (!slot.isDeclared || !sample || sample.value === null || !pick(sample, slot)) return [];
    const { namespace, instance, name } = slot;
    return {
      namespace,
      ...(instance !== undefined && { instance }),
      name,
      value: slot.toAlexa(sample.value),
      timeOfSample: formatTime(sample.changedAt),
      uncertaintyInMilliseconds: 0,
    };
  });
}

export function knownState(snapshot: Snapshot): KnownState {
  return {
    current: (key) => sampleOf(snapshot, key)?.value ?? undefined,
    remembered: (key) => sampleOf(snapshot, key)?.remembered,
  };
}

const ownKnown = ({ samples }: Snapshot): (StoredReading & Pick<Sample, 'key'>)[] =>
  samples
    .map((sample) => ({ ...ownReadings(sample), key: sample.key }))
    .filter(({ value }) => value !== null);

/** The device's own known values, whatever the state of its hub, in the state API's form. */
export function stateObject(snapshot: Snapshot): JsonObject {
  return Object.fromEntries(ownKnown(snapshot).map(({ key, value }) => [key, value]));
}

/** The same values, each with a date at which it beats nothing that the original would not. A default has no date. */
export function readingsObject(snapshot: Snapshot): JsonObject {
  const readings = ownKnown(snapshot).map(({ key, value, observedAt, orderedAt }) => {
    const time = Math.min(observedAt, orderedAt);
    return [key, { value, time: time > 0 ? formatTime(time) : undefined }];
  });
  return Object.fromEntries(readings);
}
