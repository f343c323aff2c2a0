import type { DeviceEntry } from '../../lambda/operator/contract.ts';
import { deviceBody } from '../../protocol/alexa/device-schema.ts';
import { toDeviceId } from '../../protocol/alexa/endpoint-id.ts';
import { isObject, nestsDeeperThan } from '../../protocol/json.ts';
import { faultInId } from '../../protocol/maker/ids.ts';
import { MAX_BODY_BYTES, MAX_NESTING } from '../../protocol/maker/limits.ts';
import { fromJsonText, type Members } from '../import/unwrap.ts';
import { faultInUserId } from '../import/user-id.ts';

/** A device to send, or the verdict that needs no Lambda. */
export type Candidate = { readonly userId?: string; readonly deviceId?: string } & (
  | { readonly entry: DeviceEntry; readonly warnings: readonly string[] }
  | { readonly verdict: 'invalid' | 'duplicate'; readonly detail: string }
);

/** The members under which a user's list of endpoints may be nested, as in a whole Discover.Response. */
const LISTS = ['endpoints', 'devices', 'event', 'payload'];
const DEVICE_MEMBERS = [...Object.keys(deviceBody().shape), 'registration'];
const TEXT_MEMBERS = ['userId', 'deviceId', 'endpointId', 'friendlyName', 'description', 'manufacturerName'];
const TWO_IDS =
  'Its deviceId and endpointId differ. Alexa knows it by endpointId, so leave out deviceId, and use that id in your backend.';

const plain = (name: string): string => name.toLowerCase().replace(/[\s_-]/g, '');
const SPELLINGS = new Map(['userId', ...LISTS, ...DEVICE_MEMBERS].map((name) => [plain(name), name]));

const invalid = (detail: string, userId?: string, deviceId?: string): Candidate[] => [
  { userId, deviceId, verdict: 'invalid', detail },
];

/** Whether an object has any member of a device's row, in any spelling. */
export const isDeviceRow = (members: Members): boolean =>
  Object.keys(members).some((name) =>
    ['userId', ...DEVICE_MEMBERS].includes(SPELLINGS.get(plain(name)) ?? ''),
  );

/** The devices in one row of the file: a device, or a user with their endpoints. */
export function candidatesIn(given: Members): Candidate[] {
  const members = Object.entries(given).map(withCanonicalName);
  const row = Object.fromEntries(members);
  const [twice] = members.find(([name, member]) => SPELLINGS.has(plain(name)) && row[name] !== member) ?? [];
  if (twice) return invalid(`It gives ${twice} twice, in two spellings.`);
  if (nestsDeeperThan(row, MAX_NESTING)) return invalid('It nests too deeply.');

  const userId = idIn(row.userId);
  if (userId === undefined) return invalid(faultInType('user', row.userId));
  const fault = faultInUserId(userId);
  if (fault) return invalid(fault);
  if ('capabilities' in row || !LISTS.some((name) => name in row)) return fromRow(userId, row);
  const endpoints = endpointsIn(row);
  if (!endpoints) return invalid('Its endpoints must be a list.', userId);
  return endpoints.flatMap((endpoint) => fromEndpoint(userId, endpoint, []));
}

function withCanonicalName([given, value]: [string, unknown]): [string, unknown] {
  const name = SPELLINGS.get(plain(given));
  return [name ?? given, name && !TEXT_MEMBERS.includes(name) ? fromJsonText(value) : value];
}

function endpointsIn(value: unknown): unknown[] | undefined {
  if (Array.isArray(value)) return value;
  return isObject(value) ? LISTS.map((name) => endpointsIn(value[name])).find(Boolean) : undefined;
}

/** Drops the columns that are not members of a device. They would be sent to Alexa, and one may hold a secret. */
function fromRow(userId: string, { userId: _id, ...row }: Members): Candidate[] {
  const others = Object.keys(row).filter((name) => !DEVICE_MEMBERS.includes(name));
  const body = Object.fromEntries(Object.entries(row).filter(([name]) => DEVICE_MEMBERS.includes(name)));
  return fromEndpoint(
    userId,
    body,
    others.length > 0 ? [`${others.join(', ')}: left out, as no part of a device`] : [],
  );
}

function fromEndpoint(userId: string, endpoint: unknown, warnings: readonly string[]): Candidate[] {
  if (!isObject(endpoint)) return invalid('An endpoint is not a JSON object.', userId);
  const [named, endpointId] = [idIn(endpoint.deviceId), idIn(endpoint.endpointId)];
  if (named === undefined) return invalid(faultInType('device', endpoint.deviceId), userId);
  if (endpointId === undefined) return invalid(faultInType('endpoint', endpoint.endpointId), userId);
  const deviceId = named || (toDeviceId(endpointId) ?? endpointId);
  if (!deviceId) return invalid('It has no deviceId or endpointId.', userId);
  const fault = faultInId(deviceId);
  if (fault) return invalid(`The device id ${fault}.`, userId);
  if (endpointId && ![endpointId, toDeviceId(endpointId)].includes(deviceId))
    return invalid(TWO_IDS, userId, deviceId);
  const body = { ...endpoint, deviceId, endpointId: endpointId || undefined };
  if (Buffer.byteLength(JSON.stringify(body)) > MAX_BODY_BYTES)
    return invalid(`It has over ${MAX_BODY_BYTES} bytes.`, userId, deviceId);
  const padded = Object.entries({ userId, deviceId })
    .filter(([, id]) => id !== id.trim())
    .map(([name]) => `${name}: starts or ends with a space, which counts as part of the id`);
  return [{ userId, deviceId, entry: { userId, deviceId, body }, warnings: [...warnings, ...padded] }];
}

/** An id as text: empty if it is missing, and `undefined` if it has the wrong type. */
function idIn(value: unknown): string | undefined {
  if (value === undefined || value === null) return '';
  return typeof value === 'string' || Number.isSafeInteger(value) ? String(value) : undefined;
}

function faultInType(kind: string, id: unknown): string {
  return typeof id === 'number'
    ? `The ${kind} id is a number that JSON does not hold exactly. Export it as text.`
    : `The ${kind} id must be text or a whole number.`;
}
