import { certificationGaps } from '../../../protocol/alexa/certification.ts';
import type { Device } from '../../../protocol/alexa/device.ts';
import { type Definition, warningOnId } from '../../../protocol/alexa/parse-device.ts';
import { firstThatFit } from '../../../protocol/fit.ts';
import { InvalidInput, type Issue } from '../../../protocol/invalid-input.ts';
import { isObject, type JsonObject } from '../../../protocol/json.ts';
import type { DeviceAddress } from '../../../protocol/maker/ids.ts';
import { mergePatch } from '../../../protocol/merge-patch.ts';
import { definitionIn } from '../../devices/definition.ts';
import type { Target } from '../../devices/definition-dates.ts';
import { deviceIdOf } from '../../devices/device-store.ts';
import { warningsOnRelated } from '../../devices/hubs/relationships.ts';
import { warningOnClaims } from '../../devices/ownership/claims.ts';
import { NO_RECORD, type Snapshot } from '../../devices/record.ts';
import { isPresent } from '../../devices/registry.ts';
import { readingsObject, stateObject } from '../../devices/views.ts';
import { type Context, requireDevice, targetOf } from './context.ts';

/** Lambda's answer may have 6 MiB, and holds the body as a string, with every quote escaped. */
export const MAX_PAGE_BYTES = 3_000_000;
const MOST_TRIES = 20;

export async function putDevice(
  context: Context,
  address: DeviceAddress,
  body: unknown,
): Promise<{ created: boolean; device: JsonObject }> {
  const definition = await definitionIn(context, address.deviceId, withoutRemarks(body));
  const target = await targetOf(context, address);
  const record = await context.registry.put(target, definition, context.receivedAt);
  const warnings = [...(await warningsOnOwner(context, target, definition.device)), ...definition.warnings];
  return {
    created: !target.seen?.document.device,
    device: await finish(context, target, body, { ...definition, warnings }, record),
  };
}

/** For a PUT that replaces a device with one that no resale would take away. */
async function warningsOnOwner({ registry }: Context, target: Target, device: Device): Promise<Issue[]> {
  const before = target.seen?.document.device;
  if (!before || before.exclusive || device.exclusive) return [];
  const message =
    'is not set, so this user keeps a device whose id another user owns. DELETE it if it was sold';
  return (await registry.isOwnedByAnother(target, device)) ? [{ field: 'exclusive', message }] : [];
}

/** Changes a device's definition by a JSON Merge Patch of what GET gives. It starts over if another request comes first. */
export async function patchDevice(
  context: Context,
  address: DeviceAddress,
  patch: unknown,
): Promise<JsonObject> {
  if (!isObject(patch))
    throw InvalidInput.at('', 'The body must be a JSON Merge Patch, such as {"friendlyName": "Porch"}');
  for (const name of ['state', 'readings'])
    if (name in patch) throw InvalidInput.at(name, 'cannot be patched. POST a change to …/state');
  for (let tries = 0; tries < MOST_TRIES; tries++) {
    const target = await targetOf(context, address);
    const body = mergePatch(bodyOf(address.deviceId, requireDevice(target.seen)), withoutRemarks(patch));
    const definition = await definitionIn(context, address.deviceId, body);
    const record = await context.registry.amend(target, definition.device);
    if (record) return finish(context, target, patch, definition, record);
  }
  throw new Error(`A device changed under ${MOST_TRIES} patches in a row`);
}

/** What follows the write of a definition. Gives the answer. */
async function finish(
  { devices, shadows, changeId, telemetry }: Context,
  { userId, deviceId, linked, seen }: Target & { readonly linked: boolean },
  body: unknown,
  { device, warnings }: Definition,
  record: Snapshot,
): Promise<JsonObject> {
  if (shadows) await (await shadows()).devices.start({ userId, deviceId }, device, changeId);
  telemetry.info('Device stored', { userId, deviceId, changeId });
  const missing = await warningsOnRelated(device, (id) => devices.has({ userId, deviceId: id }));
  return {
    ...describe(deviceId, record),
    linked,
    warnings: [
      ...warningOnId(body, record.device ?? device),
      ...missing,
      ...warningOnClaims(seen?.document.device, device),
      ...warnings,
      ...certificationGaps(device),
    ],
  };
}

/** Succeeds for a device that is gone already, so that it can be retried. */
export async function deleteDevice(context: Context, address: DeviceAddress): Promise<void> {
  await context.registry.remove(await targetOf(context, address));
  context.telemetry.info('Device removed', { ...address, changeId: context.changeId });
}

export async function getDevice({ devices }: Context, address: DeviceAddress): Promise<JsonObject> {
  const stored = await devices.read(address);
  requireDevice(stored);
  return describe(address.deviceId, stored?.document ?? NO_RECORD);
}

/** @param after The `next` of the page before. Only a home of very large devices has a second page. */
export async function listDevices({ devices }: Context, userId: string, after = ''): Promise<JsonObject> {
  const all = (await devices.list(userId))
    .filter((stored) => isPresent(stored) && deviceIdOf(stored) > after)
    .map((stored) => describe(deviceIdOf(stored), stored.document))
    .sort((a, b) => (a.deviceId < b.deviceId ? -1 : 1));
  const page = firstThatFit(all, MAX_PAGE_BYTES);
  return { devices: page, next: page.length < all.length ? page.at(-1)?.deviceId : undefined };
}

/** In the form that PUT takes, so that what is read can be sent back. */
export function describe(deviceId: string, snapshot: Snapshot): JsonObject & { readonly deviceId: string } {
  return {
    deviceId,
    ...(snapshot.device && bodyOf(deviceId, snapshot.device)),
    state: stateObject(snapshot),
    readings: readingsObject(snapshot),
  };
}

function bodyOf(deviceId: string, { endpoint, limits, exclusive, shadow }: Device): JsonObject {
  const { endpointId, relationships } = endpoint;
  // An id with a space is kept only where `endpointId` is given.
  const ids = [endpointId, ...Object.values(relationships ?? {}).map((related) => related.endpointId)];
  const explicit = ids.some((id) => String(id).includes(' ')) ? endpointId : undefined;
  return { deviceId, ...endpoint, endpointId: explicit, limits, exclusive, shadow };
}

// PUT's own answer has these members, and may be sent back too.
function withoutRemarks(body: unknown): unknown {
  return isObject(body)
    ? Object.fromEntries(Object.entries(body).filter(([name]) => name !== 'linked' && name !== 'warnings'))
    : body;
}
