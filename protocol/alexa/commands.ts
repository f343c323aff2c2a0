import * as z from 'zod/mini';
import { parseInput } from '../invalid-input.ts';
import type { Json, JsonObject } from '../json.ts';
import {
  type AlexaInterface,
  ASK_THE_DEVICE,
  type Outcome,
  ownMember,
  type Request,
} from './capabilities/definition.ts';
import { withoutNulls } from './capabilities/nulls.ts';
import { oncePer } from './capabilities/once.ts';
import type { Capability, CommandPlan, Device, KnownState, State } from './device.ts';
import {
  type DeviceProperty,
  declaredProperties,
  FOREIGN_PROPERTY,
  parseValue,
} from './device-properties.ts';
import { type Directive, parseDirectivePart } from './directive.ts';
import { AlexaError, asAlexaError, isLinkingError } from './errors.ts';
import { INTERFACES, isForeign } from './interfaces/registry.ts';
import type { MessageContent } from './messages.ts';

const payloadsOf = oncePer(
  ({ directives }: AlexaInterface): ReadonlyMap<string, z.ZodMiniType> =>
    new Map(Object.entries(directives?.() ?? {}).map(([name, shape]) => [name, z.object(shape)])),
);

/** Whether this is a directive that controls a device. Any directive of a foreign interface may be one. */
export function isKnownDirective(namespace: string, name: string): boolean {
  const definition = INTERFACES.get(namespace);
  return definition ? payloadsOf(definition).has(name) : isForeign(namespace);
}

/**
 * Works out the state that a directive asks of a device.
 *
 * @throws AlexaError if the directive is invalid for this device, so that it never reaches the maker.
 */
export function planCommand(device: Device, directive: Directive, known: KnownState): CommandPlan {
  const { namespace, name, payload } = directive;
  const definition = INTERFACES.get(namespace);
  if (!definition) {
    addressed(device, namespace, directive.instance);
    return { needsState: false, deferrable: false };
  }
  const schema = payloadsOf(definition).get(name);
  if (!schema) throw unsupported(`${namespace} has no directive ${name}.`);
  if (definition.hasInstances && directive.instance === undefined)
    throw unsupported(`A directive for ${namespace} must name an instance.`);

  const capability = addressed(device, namespace, definition.hasInstances ? directive.instance : undefined);
  const declared = declaredProperties(device).filter((each) => each.definition !== FOREIGN_PROPERTY);
  const reachable = [
    ...declared.filter((each) => each.capability === capability),
    ...declared.filter((each) => each.capability !== capability && each.capability.instance === undefined),
  ];
  const parsed = parseDirectivePart(schema, withoutNulls(payload), 'payload');
  const request = requestFor(capability, reachable, parsed as Record<string, unknown>, known);
  const asked = ownMember(definition.desires, name)?.(request) ?? {};
  const deferrable = definition.deferrable ?? false;
  // Alexa expects no state from a capability that is not retrievable, so the device need not give any.
  if (asked === ASK_THE_DEVICE)
    return { isRelativeToUnknown: true, needsState: capability.properties?.retrievable === true, deferrable };

  for (const property of Object.keys(asked))
    if (ownMember(definition.properties, property)) request.need(property);
  const desired = asState(asked, reachable);
  return { ...(desired.size > 0 && { desired }), needsState: false, deferrable };
}

/** The device cloud's answer to a command that it carried out. */
export interface MakersAnswer {
  readonly payload?: JsonObject;
  /** For a foreign interface, the name of its own answer. */
  readonly responseName?: string;
}

/**
 * Builds the response to a directive that was carried out.
 *
 * @throws AlexaError `INTERNAL_ERROR` if the maker's answer is unusable.
 */
export function answerTo(
  { endpoint }: Device,
  { namespace, name, instance, payload: asked }: Omit<Directive, 'endpoint'>,
  { payload = {}, responseName }: MakersAnswer,
  now: number,
): MessageContent {
  const read: Outcome['read'] = (shape) =>
    asAlexaError('INTERNAL_ERROR', "The device cloud's answer is unusable: ", () =>
      parseInput(z.object(shape), withoutNulls(payload), 'payload'),
    );
  const definition = INTERFACES.get(namespace);
  if (!definition && isLinkingError(String(payload.type)))
    throw new AlexaError(
      'INTERNAL_ERROR',
      'The device cloud named an error that only account linking may raise.',
    );
  const answer = definition
    ? ownMember(definition.answers, name)?.({ asked, now, read })
    : responseName && { name: responseName, payload };
  if (!answer) return { namespace: 'Alexa', name: 'Response', payload: definition ? {} : payload };
  const capability = endpoint.capabilities.find(
    (each) => each.interface === namespace && each.instance === instance,
  );
  return { namespace, ...answer, instance: capability?.instance, payloadVersion: capability?.version };
}

function addressed({ endpoint }: Device, namespace: string, instance: string | undefined): Capability {
  const capability = endpoint.capabilities.find(
    (each) => each.interface === namespace && each.instance === instance,
  );
  const title = instance === undefined ? namespace : `${namespace} ${instance}`;
  if (!capability) throw unsupported(`The device has no ${title}.`);
  if (capability.properties?.nonControllable) throw unsupported(`${title} is read-only on this device.`);
  return capability;
}

function requestFor<P>(
  capability: Capability,
  properties: readonly DeviceProperty[],
  payload: P,
  known: KnownState,
): Request<Capability, P> {
  const lookUp = <T extends Json>(which: keyof KnownState, name: string): T | undefined => {
    const property = named(properties, name);
    return ((property && known[which](property.key)) ?? undefined) as T | undefined;
  };
  return {
    capability,
    payload,
    has: (name) => named(properties, name) !== undefined,
    need: (name) => {
      if (!named(properties, name)) throw unsupported(`The device does not declare ${name}.`);
    },
    current: (name) => lookUp('current', name),
    remembered: (name) => lookUp('remembered', name),
    limits: (name) => named(properties, name)?.limits,
  };
}

// Each value passes the same check as posted state, so that a command can store nothing that a post could not.
function asState(values: JsonObject, properties: readonly DeviceProperty[]): State {
  return new Map(
    Object.entries(values).flatMap(([name, value]): [string, Json][] => {
      const property = named(properties, name);
      if (!property || property.capability.properties?.nonControllable) return [];
      return [
        [property.key, asAlexaError('INVALID_VALUE', '', () => parseValue(property, value, property.key))],
      ];
    }),
  );
}

function named(properties: readonly DeviceProperty[], name: string): DeviceProperty | undefined {
  return properties.find((each) => each.name === name);
}

function unsupported(message: string): AlexaError {
  return new AlexaError('INVALID_DIRECTIVE', message);
}
