import * as z from 'zod/mini';
import { InvalidInput, parseInput } from '../invalid-input.ts';
import type { Json, JsonObject } from '../json.ts';
import { type Occurrence, ownMember } from './capabilities/definition.ts';
import { withoutNulls } from './capabilities/nulls.ts';
import { closestName } from './capabilities/spelling.ts';
import { jsonUpTo } from './capabilities/values.ts';
import type { Capability, Device, KnownState } from './device.ts';
import { INTERFACES } from './interfaces/registry.ts';
import type { MessageContent } from './messages.ts';

export interface MomentaryEvent {
  readonly name: string;
  readonly interface?: string;
  readonly instance?: string;
  readonly payload?: JsonObject;
  readonly time: number;
}

/** An event travels in a queue message. */
const MAX_PAYLOAD_BYTES = 100_000;

const eventsOf = (capability: Capability): string[] =>
  Object.keys(INTERFACES.get(capability.interface)?.events ?? {});

/**
 * Words an event such as a doorbell press for Alexa, or throws `InvalidInput` if the device has no such event.
 * Gives `undefined` for one that the customer has chosen not to hear of.
 */
export function parseMomentaryEvent(
  device: Device,
  event: MomentaryEvent,
  known: KnownState,
): MessageContent | undefined {
  const { name, time, payload: posted = {} } = event;
  const capability = sourceOf(device, event);
  parseInput(jsonUpTo(MAX_PAYLOAD_BYTES), posted, 'payload');
  const occurrence: Occurrence = {
    capability,
    time,
    read: (shape) => parseInput(z.object(shape), withoutNulls(posted), 'payload'),
    current: <T extends Json>(key: string) => known.current(key) as T | undefined,
  };
  const payloadOf = ownMember(INTERFACES.get(capability.interface)?.events, name);
  const payload = payloadOf ? payloadOf(occurrence) : posted;
  return (
    payload && {
      namespace: capability.interface,
      name,
      ...(capability.instance !== undefined && { instance: capability.instance }),
      payloadVersion: capability.version,
      payload,
    }
  );
}

function sourceOf({ endpoint }: Device, event: MomentaryEvent): Capability {
  const { name, interface: namespace, instance } = event;
  const offered = endpoint.capabilities.filter(
    (each) => namespace === undefined || [namespace, `Alexa.${namespace}`].includes(each.interface),
  );
  if (offered.length === 0) throw InvalidInput.at('interface', 'is not an interface of this device');

  const names = [...new Set(offered.flatMap(eventsOf))];
  const mayBeForeign = /^[\w.]{1,128}$/.test(name) && !closestName(name, names);
  const sources = offered.filter((each) =>
    INTERFACES.has(each.interface) ? eventsOf(each).includes(name) : mayBeForeign,
  );
  if (sources.length === 0)
    throw InvalidInput.at('name', `is not an event of this device, which has ${names.join(', ') || 'none'}`);

  const [source, ...others] = sources.filter((each) => instance === undefined || each.instance === instance);
  if (source && others.length === 0) return source;
  if (others.some((each) => each.interface !== source?.interface))
    throw InvalidInput.at(
      'interface',
      `must be one of ${[...new Set(sources.map((each) => each.interface))].join(', ')}`,
    );
  const instances = sources.flatMap((each) => each.instance ?? []).join(', ');
  throw InvalidInput.at(
    'instance',
    instances ? `must be one of ${instances}` : `must be left out of ${name}`,
  );
}
