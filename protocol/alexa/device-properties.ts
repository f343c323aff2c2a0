import type * as z from 'zod/mini';
import { parseInput } from '../invalid-input.ts';
import type { Json } from '../json.ts';
import { LruCache } from '../lru-cache.ts';
import { type Limits, ownMember, type PropertyDefinition } from './capabilities/definition.ts';
import { oncePer } from './capabilities/once.ts';
import { jsonUpTo } from './capabilities/values.ts';
import type { Capability, Device } from './device.ts';
import { INTERFACES } from './interfaces/registry.ts';

/** A property that a device has, joined with its interface's definition of it. */
export interface DeviceProperty {
  readonly key: string;
  readonly name: string;
  readonly capability: Capability;
  readonly definition: PropertyDefinition;
  readonly limits: Limits | undefined;
  /** False for a setting that Alexa has not been told of. */
  readonly isDeclared: boolean;
}

/** These two limits keep a device's foreign properties within the size of its DynamoDB item. */
export const MAX_FOREIGN_PROPERTIES = 16;
const MAX_FOREIGN_BYTES = 8000;

/** Stands for the definition of a property that is not known here. */
export const FOREIGN_PROPERTY: PropertyDefinition = { value: () => jsonUpTo(MAX_FOREIGN_BYTES) };

export const declaredProperties = oncePer(({ endpoint, limits }: Device): readonly DeviceProperty[] => {
  const all = endpoint.capabilities.flatMap(propertiesIn);
  return all.map((property) => {
    const { capability, name, definition } = property;
    const collides =
      definition === FOREIGN_PROPERTY &&
      all.some((other) => other !== property && other.key === property.key);
    const key = collides ? `${capability.instance ?? capability.interface}.${name}` : property.key;
    return { ...property, key, limits: ownMember(limits, key) as Limits | undefined };
  });
});

function propertiesIn(capability: Capability): Omit<DeviceProperty, 'limits'>[] {
  const known = INTERFACES.get(capability.interface);
  if (known && !known.properties) return [];
  const declared = (capability.properties?.supported ?? []).map(({ name }) => name);
  const settings = Object.entries(known?.properties ?? {}).flatMap(([name, { isSetting }]) =>
    isSetting && !declared.includes(name) ? [name] : [],
  );
  return [...declared, ...settings].map((name) => {
    const definition = ownMember(known?.properties, name) ?? FOREIGN_PROPERTY;
    const key = capability.instance ?? definition.key ?? name;
    return { key, name, capability, definition, isDeclared: declared.includes(name) };
  });
}

/** Gives the value as it is stored, or throws `InvalidInput`. */
export function parseValue(property: DeviceProperty, raw: unknown, field: string): Json {
  return parseInput(schemaOf(property), raw, field);
}

const MAX_MODELS = 200;
// Building a schema costs far more than using it, and all devices of one model need the same ones.
const schemasByModel = new LruCache<z.ZodMiniType<Json>>(MAX_MODELS);

export const schemaOf = oncePer(
  ({ name, capability, definition, limits }: DeviceProperty): z.ZodMiniType<Json> => {
    const model = JSON.stringify([name, capability, limits]);
    const schema = schemasByModel.get(model) ?? definition.value(capability, limits);
    schemasByModel.set(model, schema);
    return schema;
  },
);
