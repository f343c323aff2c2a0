import * as z from 'zod/mini';
import { parseEach, throwIfAny } from '../../alexa/capabilities/faults.ts';
import { withoutNulls } from '../../alexa/capabilities/nulls.ts';
import { sameName } from '../../alexa/capabilities/values.ts';
import type { Device } from '../../alexa/device.ts';
import { declaredProperties } from '../../alexa/device-properties.ts';
import { INTERFACES } from '../../alexa/interfaces/registry.ts';
import { InvalidInput, type Issue, parseInput } from '../../invalid-input.ts';
import { isObject, type Json } from '../../json.ts';
import { jsonObjectSchema } from '../webhook.ts';
import { conversionOf } from './conversions.ts';
import type { DeviceShadow, ShadowKey, ShadowKeys, ShadowSettings } from './keys.ts';
import { ShadowMapping } from './mapping.ts';
import { startsWith, stepsOf } from './members.ts';
import { deviceShadowSchema, shadowKeySchema, thingNameSchema } from './schema.ts';

/** A deployment's `keys` are in its Lambdas' environment, which holds 4 KB in all. */
const MAX_DEPLOYMENT_KEYS_BYTES = 1500;
const MAX_DEVICE_KEYS_BYTES = 16_000;

/**
 * Checks a deployment's settings for shadows, and fills in their defaults.
 *
 * @throws InvalidInput
 */
export function parseShadowSettings(raw: unknown, field = ''): ShadowSettings {
  const schema = z.strictObject({
    keys: z.optional(jsonObjectSchema),
    thingPrefix: z.optional(thingNameSchema()),
    presence: z.optional(z.boolean()),
  });
  const { keys = {}, thingPrefix, presence = true } = parseInput(schema, raw, field, 'The settings');
  const at = field ? `${field}.keys` : 'keys';
  const parsed = parseKeys(keys, at, MAX_DEPLOYMENT_KEYS_BYTES, faultsInKnownKey);
  return { keys: parsed, ...(thingPrefix && { thingPrefix }), presence };
}

/**
 * Checks the `shadow` of a device's PUT, and fills in its thing. Gives `false` for a device without a shadow.
 *
 * @throws InvalidInput
 */
export function parseDeviceShadow(
  deviceId: string,
  device: Device,
  raw: unknown,
  settings: ShadowSettings,
): DeviceShadow | false {
  // A scene has no state. Many users may have a scene with one id, and a thing has one owner.
  if (raw === false || ((raw ?? null) === null && declaredProperties(device).length === 0)) return false;
  const given = isObject(raw) ? withoutNulls(raw) : (raw ?? {});
  const { thing = deviceId, name } = parseInput(deviceShadowSchema(), given, 'shadow');
  if (!z.safeParse(thingNameSchema(), thing).success)
    throw InvalidInput.at(
      'shadow.thing',
      "is required, as the device's id is no thing's name. For a device without a shadow, set `shadow` to false",
    );
  if (!thing.startsWith(settings.thingPrefix ?? ''))
    throw InvalidInput.at(
      'shadow.thing',
      `must start with the deployment's thingPrefix, ${settings.thingPrefix}`,
    );
  // zod drops a key named __proto__, so `keys` is read from the body.
  const keys =
    isObject(given) && isObject(given.keys)
      ? parseKeys(given.keys, 'shadow.keys', MAX_DEVICE_KEYS_BYTES, (key, entry) =>
          faultsInOwnKey(device, key, entry),
        )
      : undefined;
  const shadow = { thing, ...(name && { name }), ...(keys && { keys }) };
  throwIfAny(overlaps(new ShadowMapping({ ...device, shadow }, settings)), 'shadow.keys');
  return shadow;
}

function parseKeys(
  raw: Readonly<Record<string, unknown>>,
  field: string,
  maxBytes: number,
  faultsIn: (key: string, entry: ShadowKey) => Issue[],
): ShadowKeys {
  const entries = parseEach(Object.entries(raw), ([key, given]) => {
    const at = `${field}.${key.slice(0, 256)}`;
    const entry: ShadowKey = parseInput(shadowKeySchema(), given, at);
    throwIfAny(faultsInForm(entry), at);
    throwIfAny([...faultsInMode(key, entry), ...faultsIn(key, entry)], at);
    return [key, entry] as const;
  });
  const bytes = Buffer.byteLength(JSON.stringify(raw));
  if (bytes > maxBytes) throw InvalidInput.at(field, `has ${bytes} bytes as JSON: the limit is ${maxBytes}`);
  return Object.fromEntries(entries);
}

/** The members that go together: those that a form needs, and those that it may have. */
const FORMS: readonly (readonly [needed: string[], optional: string[]])[] = [
  [['values'], ['path']],
  [['range'], ['path', 'alexaRange', 'step']],
  [['scale'], ['path', 'multiplier', 'step']],
  [['hue', 'saturation'], ['brightness']],
  [['red', 'green', 'blue'], []],
];

function faultsInForm({ mode: _goesWithAny, ...entry }: ShadowKey): Issue[] {
  const given = Object.entries(entry).flatMap(([name, value]) => (value === undefined ? [] : [name]));
  const [needed, optional] = FORMS.find(([names]) => names.some((name) => given.includes(name))) ?? [
    [],
    ['path'],
  ];
  const stray = needed[0]
    ? `does not go with ${needed[0]}`
    : 'needs the range, scale or colour that it belongs to';
  const forms = Object.values(entry.values ?? {}).flat();
  return [
    ...needed.filter((name) => !given.includes(name)).map((field) => ({ field, message: 'is required' })),
    ...given
      .filter((name) => ![...needed, ...optional].includes(name))
      .map((field) => ({ field, message: stray })),
    ...(entry.values && (forms.length === 0 || new Set(forms).size < forms.length)
      ? [{ field: 'values', message: "must give each of Alexa's values a value of its own in the shadow" }]
      : []),
  ];
}

/** A command for a light also sets its power and brightness, and each answer needs `connectivity`. */
const KNOWN_IN_EVERY_MODE = ['powerState', 'brightness', 'connectivity'];

function faultsInMode(key: string, entry: ShadowKey): Issue[] {
  if (!entry.mode) return [];
  if (KNOWN_IN_EVERY_MODE.includes(key))
    return [{ field: 'mode', message: `is not for ${key}, which commands need in every mode` }];
  const ofMode = stepsOf(entry.mode.path);
  return conversionOf(key, entry).paths.some((path) => startsWith(path, ofMode) || startsWith(ofMode, path))
    ? [{ field: 'mode.path', message: "must be apart from the key's own members" }]
    : [];
}

/** A key that is no known property may be an instance of some device, so only its form can be checked. */
function faultsInKnownKey(key: string, entry: ShadowKey): Issue[] {
  const known = [...INTERFACES.values()]
    .filter(({ hasInstances }) => !hasInstances)
    .flatMap(({ properties = {}, versions = ['3'] }) =>
      Object.entries(properties).map(([name, { key = name, value }]) => ({
        key,
        schema: (): z.ZodMiniType<Json> => value({ version: versions.at(-1) ?? '3' }, undefined),
      })),
    );
  const property = known.find((each) => each.key === key);
  if (property) return faultsAgainst(property.schema(), entry);
  const meant = known.find((each) => sameName(each.key, key) && key[0] === each.key[0]);
  return meant ? [{ field: '', message: `must be spelled ${meant.key}` }] : [];
}

function faultsInOwnKey(device: Device, key: string, entry: ShadowKey): Issue[] {
  const properties = declaredProperties(device);
  const property = properties.find((each) => each.key === key);
  if (!property) {
    const keys = properties.map((each) => each.key).join(', ');
    return [{ field: '', message: `is not a property of this device, which has ${keys}` }];
  }
  const schema = property.definition.value(property.capability, undefined);
  const isRange = property.capability.interface === 'Alexa.RangeController';
  return isRange && entry.range && !entry.alexaRange ? [] : faultsAgainst(schema, entry);
}

/** Tries what the mapping would read against the property's own schema. */
function faultsAgainst(schema: z.ZodMiniType<Json>, entry: ShadowKey): Issue[] {
  const stored = (value: unknown): Json | undefined => z.safeParse(schema, value).data;
  const unless = (fits: boolean, field: string, message: string): Issue[] =>
    fits ? [] : [{ field, message }];
  if (entry.scale) {
    const fits = [20, 100].some((value) => isObject(stored({ value, scale: 'CELSIUS' })));
    return unless(fits, 'scale', 'is only for a temperature');
  }
  if (entry.hue || entry.red)
    return unless(isObject(stored({ hue: 0, saturation: 0, brightness: 0 })), '', 'is not a colour');
  if (entry.range) {
    const fits = (entry.alexaRange ?? [0, 100]).every((end) => stored(end) === end);
    return unless(fits, 'range', 'needs a key whose values are numbers from 0 to 100, or within alexaRange');
  }
  return Object.keys(entry.values ?? {}).flatMap((name) => {
    const value = stored(name);
    if (value === undefined)
      return [{ field: `values.${name}`, message: "is not one of Alexa's values for this key" }];
    // A command looks its value up by the stored spelling.
    return unless(isObject(value) || String(value) === name, `values.${name}`, `must be spelled ${value}`);
  });
}

/** Two keys may share a member, as a thermostat's power and mode can. But no member is both a value and an object. */
function overlaps({ paths }: ShadowMapping): Issue[] {
  return paths.flatMap(([key, path]) => {
    const outer = paths.find(([, other]) => other.length < path.length && startsWith(path, other));
    return outer ? [{ field: key, message: `lies inside the member of ${outer[0]}` }] : [];
  });
}
