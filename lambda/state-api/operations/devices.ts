import { warningOnId } from '../../../protocol/alexa/parse-device.ts';
import { firstThatFit } from '../../../protocol/fit.ts';
import { isObject, type JsonObject } from '../../../protocol/json.ts';
import type { DeviceAddress } from '../../../protocol/maker/ids.ts';
import { definitionIn } from '../../devices/definition.ts';
import { deviceIdOf } from '../../devices/device-store.ts';
import { NO_RECORD, type Snapshot } from '../../devices/record.ts';
import { isPresent } from '../../devices/registry.ts';
import { stateObject } from '../../devices/views.ts';
import { type Context, requireDevice, targetOf } from './context.ts';

/** Lambda's answer may have 6 MiB, and holds the body as a string, with every quote escaped. */
const MAX_PAGE_BYTES = 3_000_000;

export async function putDevice(
  context: Context,
  address: DeviceAddress,
  body: unknown,
): Promise<{ created: boolean; device: JsonObject }> {
  const { registry, shadows, receivedAt, changeId, telemetry } = context;
  const { warnings, ...definition } = await definitionIn(context, address.deviceId, withoutRemarks(body));
  const target = await targetOf(context, address);
  const record = await registry.put(target, definition, receivedAt);
  if (shadows) await (await shadows()).devices.start(address, definition.device, changeId);
  telemetry.info('Device stored', { ...address, changeId });
  const idWarning = warningOnId(body, record.device ?? definition.device);
  const remarks = { linked: target.linked, warnings: [...idWarning, ...warnings] };
  const device = { ...describe(address.deviceId, record), ...remarks };
  return { created: !target.seen?.document.device, device };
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
function describe(deviceId: string, snapshot: Snapshot): JsonObject & { readonly deviceId: string } {
  const { endpointId, relationships } = snapshot.device?.endpoint ?? {};
  // An id with a space is kept only where `endpointId` is given.
  const ids = [endpointId, ...Object.values(relationships ?? {}).map((related) => related.endpointId)];
  const explicit = ids.some((id) => String(id).includes(' ')) ? endpointId : undefined;
  return {
    deviceId,
    ...snapshot.device?.endpoint,
    endpointId: explicit,
    limits: snapshot.device?.limits,
    exclusive: snapshot.device?.exclusive,
    shadow: snapshot.device?.shadow,
    state: stateObject(snapshot),
  };
}

// PUT's own answer has these members, and may be sent back too.
function withoutRemarks(body: unknown): unknown {
  return isObject(body)
    ? Object.fromEntries(Object.entries(body).filter(([name]) => name !== 'linked' && name !== 'warnings'))
    : body;
}
