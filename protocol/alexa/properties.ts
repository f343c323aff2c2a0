import { InvalidInput, type Issue } from '../invalid-input.ts';
import { isObject, type Json, sameJson } from '../json.ts';
import { ownMember } from './capabilities/definition.ts';
import { newerValuesIn } from './capabilities/extensible.ts';
import { parseEach } from './capabilities/faults.ts';
import { oncePer } from './capabilities/once.ts';
import type { Device, PropertySlot, State } from './device.ts';
import { type DeviceProperty, declaredProperties, parseValue, schemaOf } from './device-properties.ts';
import { isAnnounced } from './interfaces/proactive-notification-source.ts';
import { INTERFACES } from './interfaces/registry.ts';

const MAX_QUOTED_KEY = 256;

/** A device's properties, by state key. */
export const propertiesOf = oncePer(
  (device: Device): ReadonlyMap<string, PropertySlot> =>
    new Map(declaredProperties(device).map((property) => [property.key, slotOf(property, device)])),
);

/**
 * Parses state as a maker writes it. Equal values come out equal, however they were spelled.
 *
 * @throws InvalidInput for a property or value that the device cannot have.
 */
export function parseState(device: Device, raw: unknown, field = 'state'): State {
  if (!isObject(raw)) throw InvalidInput.at(field, raw === undefined ? 'is required' : 'must be an object');
  const properties = declaredProperties(device);
  return new Map(
    parseEach(Object.entries(raw), ([key, value]): [string, Json] => {
      const at = `${field}.${key.slice(0, MAX_QUOTED_KEY)}`;
      const property = properties.find((each) => each.key === key);
      if (!property) throw InvalidInput.at(at, explainUndeclared(device, key));
      return [key, isUnknown(value) ? null : parseValue(property, value, at)];
    }),
  );
}

/** Warns of the values in a parsed state that are not known here. */
export function warningsAboutState(device: Device, state: State): Issue[] {
  return declaredProperties(device).flatMap((property) =>
    state.has(property.key)
      ? newerValuesIn(schemaOf(property), state.get(property.key), `state.${property.key}`)
      : [],
  );
}

/** A value that may have been given in part, such as one band of an equalizer, with the rest from the stored one. */
export function completed(device: Device, key: string, given: Json, stored: Json): Json {
  const complete = declaredProperties(device).find((each) => each.key === key)?.definition.completed;
  return complete && given !== null && stored !== null ? complete(given, stored) : given;
}

/** The named parts of a value that may be given in part. Any other value has none. */
export function partsOf(device: Device, key: string, value: Json): { name: string }[] {
  if (!Array.isArray(value)) return [];
  const isInParts = declaredProperties(device).find((each) => each.key === key)?.definition.completed;
  return isInParts ? (value as { name: string }[]) : [];
}

/** Whether a stored value may be kept now that the device has been replaced by `device`. */
export function stillFits(device: Device, key: string, value: Json): boolean {
  try {
    return sameJson(parseState(device, { [key]: value }).get(key), value);
  } catch (error) {
    if (error instanceof InvalidInput) return false;
    throw error;
  }
}

/** `{ value: null }` counts as unknown too: a thermostat that has just started knows its scale, but no value yet. */
function isUnknown(raw: unknown): boolean {
  return raw === null || (isObject(raw) && raw.value === null);
}

function slotOf(
  { key, name, capability, definition, isDeclared }: DeviceProperty,
  device: Device,
): PropertySlot {
  const proactivelyReported = isDeclared && (capability.properties?.proactivelyReported ?? false);
  return {
    key,
    namespace: capability.interface,
    instance: capability.instance,
    name,
    isDeclared,
    retrievable: capability.properties?.retrievable ?? false,
    proactivelyReported,
    isTrigger: proactivelyReported && (name === 'detectionState' || isAnnounced(device, capability, name)),
    initial: definition.initial,
    toAlexa: definition.toAlexa ?? ((value) => value),
    worthRemembering: definition.worthRemembering ?? (() => false),
  };
}

function explainUndeclared(device: Device, key: string): string {
  const properties = declaredProperties(device);
  const keys = properties.map((each) => each.key).join(', ') || 'none';
  const unknown = `is not a property of this device, which has ${keys}`;
  const keyedOtherwise = properties.filter(({ name }) => name === key).map((each) => each.key);
  if (keyedOtherwise.length > 0) return `${unknown}: ${key} goes under ${keyedOtherwise.join(' or ')}`;
  const owner = device.endpoint.capabilities.find((each) =>
    ownMember(INTERFACES.get(each.interface)?.properties, key),
  );
  return owner ? `${unknown}: list it in properties.supported of ${owner.interface}` : unknown;
}
