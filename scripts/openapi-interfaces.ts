import * as z from 'zod/mini';
import {
  capabilitySchema,
  commonMembers,
  foreignCapability,
} from '../protocol/alexa/capabilities/capability-schema.ts';
import type { AlexaInterface } from '../protocol/alexa/capabilities/definition.ts';
import { resources } from '../protocol/alexa/capabilities/resources.ts';
import { semantics } from '../protocol/alexa/capabilities/semantics.ts';
import { temperature } from '../protocol/alexa/capabilities/temperature.ts';
import { INTERFACES } from '../protocol/alexa/interfaces/registry.ts';
import { commandSchema } from '../protocol/maker/webhook.ts';

// The known capabilities, state keys and commands. The routes' own bodies stay open, as any interface may pass through.

export type Described = readonly [schema: z.ZodMiniType, description: string];
type Entry = readonly [name: string, Described];

const shortName = ({ namespace }: AlexaInterface): string => namespace.replace('Alexa.', '');
const title = (definition: AlexaInterface): string => shortName(definition).replaceAll('.', '');
const anyOf = (entries: readonly Entry[]): z.ZodMiniType[] => entries.map(([, [schema]]) => schema);

function capabilityOf(definition: AlexaInterface): Entry {
  const members = Object.entries(capabilitySchema(definition).shape).filter(
    ([, member]) => !isForbidden(member),
  );
  const names = z.enum([shortName(definition), definition.namespace]);
  const properties = Object.keys(definition.properties ?? {}).join(', ') || 'none';
  const schema = z.looseObject({ ...Object.fromEntries(members), interface: names });
  return [`${title(definition)}Capability`, [schema, `${definition.namespace}. Properties: ${properties}.`]];
}

function isForbidden(member: z.core.$ZodType): boolean {
  const { def } = (member as z.core.$ZodTypes)._zod;
  return def.type === 'optional' && def.innerType._zod.def.type === 'never';
}

function commandsOf(definition: AlexaInterface): Entry[] {
  const { namespace, hasInstances, directives } = definition;
  const forms = Object.entries(directives?.() ?? {}).map(([name, payload]) =>
    z.looseObject({
      interface: z.literal(namespace),
      name: z.literal(name),
      ...(hasInstances && { instance: z.string() }),
      payload: z.looseObject(payload),
    }),
  );
  return forms.length > 0
    ? [[`${title(definition)}Directive`, [z.union(forms), `What a command of ${namespace} asks.`]]]
    : [];
}

function stateOf(definitions: readonly AlexaInterface[]): z.ZodMiniType {
  const keyed = definitions
    .filter(({ hasInstances }) => !hasInstances)
    .flatMap(({ properties = {}, versions = ['3'] }) =>
      Object.entries(properties).map(([name, { key = name, value }]) => [
        key,
        // The latest version with no configuration accepts every value that any device can have.
        z.nullish(value({ version: versions.toSorted().at(-1) ?? '3' }, undefined)),
      ]),
    );
  return z.looseObject(Object.fromEntries(keyed));
}

export function interfaceSchemas(): Record<string, Described> {
  const definitions = [...INTERFACES.values()];
  const capabilities = definitions.map(capabilityOf);
  const commands = definitions.flatMap(commandsOf);
  const needNoMembers = definitions.filter(
    (each) => z.safeParse(capabilitySchema(each), { interface: '' }).success,
  );
  const names = z.enum(needNoMembers.flatMap((each) => [shortName(each), each.namespace]));
  const state = stateOf(definitions);
  const { properties, directiveConfigurations } = commonMembers();
  return {
    KnownCapability: [
      z.union([names, ...anyOf(capabilities)]),
      "An entry of a device's `capabilities`, for an interface that is checked.",
    ],
    ForeignCapability: [foreignCapability(), 'An entry for any other interface, which passes through.'],
    KnownState: [
      state,
      'The state keys of the known interfaces. A Toggle, Range, Mode or InventoryLevelSensor property goes under its instance.',
    ],
    KnownCommand: [
      z.intersection(z.extend(commandSchema, { desired: z.optional(state) }), z.union(anyOf(commands))),
      'A command of a known interface.',
    ],
    CapabilityProperties: [properties.def.innerType, 'Both flags are true unless they say otherwise.'],
    DirectiveConfigurations: [
      directiveConfigurations.def.innerType,
      'What Alexa asks of a speaker before a directive.',
    ],
    Resources: [resources(), 'What a customer may call something.'],
    Semantics: [semantics(), 'Ties words such as "open" to directives and values.'],
    Temperature: [temperature(), 'Degrees with their scale.'],
    ...Object.fromEntries([...capabilities, ...commands]),
  };
}
