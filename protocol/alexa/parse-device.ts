import type * as z from 'zod/mini';
import { InvalidInput, type Issue, parseInput } from '../invalid-input.ts';
import { isObject, type JsonObject, nestsDeeperThan } from '../json.ts';
import { parseEach } from './capabilities/faults.ts';
import { withoutNulls } from './capabilities/nulls.ts';
import { parseWithRepairs } from './capabilities/repair.ts';
import { checkSemantics } from './check-semantics.ts';
import type { Capability, Device, DeviceDefaults, Endpoint, State } from './device.ts';
import { declaredProperties, FOREIGN_PROPERTY, MAX_FOREIGN_PROPERTIES } from './device-properties.ts';
import { deviceBody, type deviceSchema, MAX_CAPABILITIES, MAX_DESCRIPTION_LENGTH } from './device-schema.ts';
import {
  alternateEndpointId,
  isEndpointId,
  isUsableAsEndpointId,
  MAX_ENDPOINT_ID_LENGTH,
  toEndpointId,
} from './endpoint-id.ts';
import { parseCapability } from './parse-capability.ts';
import { parseState, warningsAboutState } from './properties.ts';
import { parseStateDates, type StateDates } from './state-dates.ts';
import { warningsAbout } from './warnings.ts';

type Body = z.output<typeof deviceSchema>;
type Members = Readonly<Record<string, unknown>>;

const MAX_ENDPOINT_BYTES = 100_000;
const MAX_COOKIE_BYTES = 5000;
const MAX_NESTING = 16;
const MAX_WARNINGS = 100;

/** A device as its PUT, a pull or an import describes it. */
export interface Definition {
  readonly device: Device;
  readonly state: State;
  readonly dates: StateDates;
  readonly warnings: Issue[];
}

/**
 * Validates a device as a maker describes it, and fills in its boilerplate. `warnings` names what was repaired, and
 * what Alexa may not handle as expected.
 *
 * @throws InvalidInput for a device that is known to break Alexa.
 */
export function parseDevice(deviceId: string, body: unknown, defaults: DeviceDefaults): Definition {
  if (!isObject(body)) throw InvalidInput.at('', 'The device must be a JSON object');
  if (nestsDeeperThan(body, MAX_NESTING))
    throw InvalidInput.at('', `The device must not nest more than ${MAX_NESTING} levels deep`);
  const warnings: Issue[] = [];
  // Nulls are dropped everywhere but in `state`, where null means unknown.
  const given: Members = { ...withoutNulls(body), ...(isObject(body.state) && { state: body.state }) };
  const parsed = parseWithRepairs(deviceBody(), given, '', warnings);

  // zod drops a key named __proto__, so members whose keys are the maker's text are read from `given`.
  const {
    deviceId: _id,
    endpointId: _endpointId,
    limits: _limits,
    state: _state,
    readings: _readings,
    shadow: _shadow,
    exclusive,
    ...described
  } = parsed;
  const declared = parseEach(parsed.capabilities, (raw, index) =>
    parseCapability(raw, `capabilities[${index}]`, warnings),
  );
  const fieldOf = (capability: Capability): string => `capabilities[${declared.indexOf(capability)}]`;
  const endpoint = {
    endpointId: endpointIdOf(deviceId, parsed),
    ...described,
    ...identityOf(parsed, defaults),
    ...(isObject(given.cookie) && { cookie: checkedCookie(given.cookie) }),
    ...(parsed.relationships && { relationships: withEndpointIds(parsed) }),
    capabilities: withStandardCapabilities(declared),
  } as Endpoint;
  checkSize(endpoint, MAX_ENDPOINT_BYTES, '');
  checkDistinct({ endpoint }, fieldOf);

  const state = (given.state ?? {}) as Members;
  const limits = parseLimits({ endpoint }, (given.limits ?? {}) as Members, state);
  const device = {
    endpoint,
    ...(Object.keys(limits).length > 0 && { limits }),
    ...(exclusive && { exclusive }),
  };
  checkSemantics(device, fieldOf);
  const values = parseState(device, state);
  warnings.push(...warningsAbout(endpoint, fieldOf), ...warningsAboutState(device, values));
  return { device, state: values, dates: parseStateDates(body), warnings: warnings.slice(0, MAX_WARNINGS) };
}

/** Warns if the device did not get the `endpointId` that the body asked for. */
export function warningOnId(body: unknown, { endpoint: { endpointId } }: Device): Issue[] {
  const given = isObject(body) ? body.endpointId : undefined;
  if (!given || given === endpointId) return [];
  return [{ field: 'endpointId', message: whyAnotherId(String(given), endpointId) }];
}

function whyAnotherId(given: string, endpointId: string): string {
  if (endpointId === alternateEndpointId(given))
    return `becomes ${endpointId}, as a device that was shared with this user had the id first`;
  return isUsableAsEndpointId(given)
    ? `stays ${endpointId}, under which the device is already stored. To change it, remove the device first`
    : `becomes ${endpointId}, so to Alexa this is a new device, in no group or routine`;
}

function endpointIdOf(deviceId: string, body: Body): string {
  const isUnencoded =
    body.endpointId === deviceId && isEndpointId(deviceId) && isUsableAsEndpointId(deviceId);
  const endpointId = isUnencoded ? deviceId : encodedId(deviceId, 'deviceId');
  const disagrees = 'must be the device id in the path, or be left out';
  if ((body.deviceId ?? deviceId) !== deviceId) throw InvalidInput.at('deviceId', disagrees);
  if (![deviceId, endpointId].includes(body.endpointId ?? deviceId))
    throw InvalidInput.at('endpointId', disagrees);
  return endpointId;
}

function encodedId(deviceId: string, field: string): string {
  if (deviceId === '') throw InvalidInput.at(field, 'must not be empty');
  const endpointId = toEndpointId(deviceId);
  if (isEndpointId(endpointId)) return endpointId;
  const length = `${endpointId.length} characters as an endpoint id`;
  throw InvalidInput.at(field, `makes ${length}, and Alexa takes at most ${MAX_ENDPOINT_ID_LENGTH}`);
}

function identityOf(body: Body, defaults: DeviceDefaults): JsonObject {
  const manufacturerName = body.manufacturerName ?? defaults.manufacturerName;
  const byMaker = `Smart device by ${manufacturerName}`;
  const fallback = byMaker.length > MAX_DESCRIPTION_LENGTH ? manufacturerName : byMaker;
  return {
    manufacturerName,
    description: body.description ?? (defaults.description || fallback),
    additionalAttributes: {
      manufacturer: manufacturerName,
      ...(defaults.model && { model: defaults.model }),
      ...body.additionalAttributes,
    },
  };
}

/**
 * Converts the ids of related devices, such as a hub, to endpoint ids. A body with its own `endpointId` comes from
 * an earlier skill, so its ids are endpoint ids already.
 */
function withEndpointIds({ relationships = {}, endpointId: explicit }: Body): Members {
  return Object.fromEntries(
    Object.entries(relationships).map(([relation, { endpointId: id, ...rest }]) => {
      const isAlreadyEndpointId = isEndpointId(id) && (explicit !== undefined || !id.includes(' '));
      const endpointId = isAlreadyEndpointId ? id : encodedId(id, `relationships.${relation}.endpointId`);
      return [relation, { endpointId, ...rest }];
    }),
  );
}

function checkedCookie(cookie: Members): Members {
  parseEach(Object.entries(cookie), ([key, value]) => {
    if (typeof value !== 'string') throw InvalidInput.at(`cookie.${key}`, 'must be a string');
  });
  checkSize(cookie, MAX_COOKIE_BYTES, 'cookie');
  return cookie;
}

function checkSize(value: object, maxBytes: number, field: string): void {
  const bytes = Buffer.byteLength(JSON.stringify(value));
  const subject = field ? '' : 'The completed device ';
  if (bytes > maxBytes)
    throw InvalidInput.at(field, `${subject}has ${bytes} bytes: the limit is ${maxBytes}`);
}

function withStandardCapabilities(declared: readonly Capability[]): Capability[] {
  const has = (namespace: string): boolean => declared.some((each) => each.interface === namespace);
  const needsHealth = !has('Alexa.EndpointHealth') && !has('Alexa.SceneController');
  const all = [
    ...(has('Alexa') ? [] : [parseCapability('Alexa', '')]),
    ...declared,
    ...(needsHealth ? [parseCapability('EndpointHealth', '')] : []),
  ];
  if (all.length <= MAX_CAPABILITIES) return all;
  const message = `must have at most ${MAX_CAPABILITIES} entries, Alexa and EndpointHealth included`;
  throw InvalidInput.at('capabilities', message);
}

function checkDistinct(device: Device, fieldOf: (capability: Capability) => string): void {
  parseEach(device.endpoint.capabilities, (capability) => {
    const { interface: namespace, instance } = capability;
    const isSame = (other: Capability): boolean =>
      other.interface === namespace && other.instance === instance;
    if (device.endpoint.capabilities.find(isSame) !== capability)
      throw InvalidInput.at(fieldOf(capability), `lists ${[namespace, instance].join(' ').trim()} twice`);
  });
  const properties = declaredProperties(device);
  if (properties.filter(({ definition }) => definition === FOREIGN_PROPERTY).length > MAX_FOREIGN_PROPERTIES)
    throw InvalidInput.at(
      'capabilities',
      `must have at most ${MAX_FOREIGN_PROPERTIES} properties that are not known here`,
    );
  parseEach(properties, ({ key, capability }) => {
    const conflicting = properties.find((other) => other.key === key && other.capability !== capability);
    if (!conflicting || capability.instance === undefined) return;
    const message = `must be renamed: ${key} is also the state key of ${conflicting.capability.interface}`;
    throw InvalidInput.at(`${fieldOf(capability)}.instance`, message);
  });
}

function parseLimits(device: Device, limits: Members, state: Members): JsonObject {
  const limitable = declaredProperties(device).filter(({ definition }) => definition.limits);
  const entries = parseEach(Object.entries(limits), ([key, raw]) => {
    const schema = limitable.find((each) => each.key === key)?.definition.limits?.(Object.values(state));
    if (schema) return [key, parseInput(schema, raw, `limits.${key}`)] as const;
    const keys = limitable.map((each) => each.key).join(', ') || 'none';
    throw InvalidInput.at(`limits.${key}`, `is not a property that takes limits: this device has ${keys}`);
  });
  return Object.fromEntries(entries);
}
