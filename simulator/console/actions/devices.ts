import { randomUUID } from 'node:crypto';
import * as z from 'zod/mini';
import { sampleOf } from '../../../lambda/devices/record.ts';
import { Problem } from '../../../lambda/state-api/problem.ts';
import type { Capability } from '../../../protocol/alexa/device.ts';
import { declaredProperties } from '../../../protocol/alexa/device-properties.ts';
import { toEndpointId } from '../../../protocol/alexa/endpoint-id.ts';
import { InvalidInput } from '../../../protocol/invalid-input.ts';
import type { JsonObject } from '../../../protocol/json.ts';
import { toEndpoint } from '../../amazon/directives.ts';
import { changesAtOnce } from '../../home/appliances.ts';
import { devicePath } from '../../home/backend.ts';
import type { Context } from '../context.ts';
import { pressesOf } from '../home/buttons.ts';
import type { DirectiveCall } from '../home/control-kinds.ts';
import { controlFor } from '../home/controls.ts';
import { devicesSeenBy, type SeenDevice } from '../household.ts';
import type { Outcome } from '../protocol.ts';
import { setupOf } from '../setup.ts';
import { action, outcomeOf, requireAccount, text } from './action.ts';
import { callApi, requireIds } from './state-api.ts';

const target = { userId: z.string(), deviceId: z.string(), linkId: z.optional(text) };
type Target = z.output<z.ZodMiniObject<typeof target>>;

export const setProperty = action(
  {
    ...target,
    side: z.enum(['alexa', 'device']),
    key: text,
    value: z.union([z.string(), z.number(), z.boolean()]),
  },
  (context, { side, key, value, ...to }) => {
    const record = requireDevice(context, to);
    const property = declaredProperties(record.device).find((each) => each.key === key);
    if (!property) throw InvalidInput.at('key', 'is not a property of this device');
    const control = controlFor(property, sampleOf(record, key)?.value ?? undefined);
    const wanted = control.toState(value);
    if (side === 'device') return operate(context, to, record, { [key]: wanted });
    const call = control.ask?.(wanted);
    if (!call) throw new Problem(409, 'No directive asks for that. Only the device can do it.');
    return asAlexa(context, to, property.capability, call);
  },
);

export const pressButton = action({ ...target, button: text }, (context, { button, ...to }) => {
  const press = pressesOf(requireDevice(context, to).device.endpoint).find(({ id }) => id === button);
  if (!press) throw InvalidInput.at('button', 'is not a button of this device');
  const { side, name, payload, capability } = press;
  return side === 'alexa'
    ? asAlexa(context, to, capability, [name, payload])
    : asDevice(context, to, 'events', { id: randomUUID(), name, instance: capability.instance, payload });
});

export const askForState = action(target, (context, to) =>
  asAlexa(context, to, { interface: 'Alexa' }, ['ReportState']),
);

/** The text goes to the state API as it was typed, so a refusal is the real one. */
export const putDevice = action(
  { ...target, json: z.string(), isConfirmed: z.optional(z.boolean()) },
  (context, { json, isConfirmed, ...to }) => {
    const name = context.mirror.users.get(to.userId)?.devices.get(to.deviceId)?.device.endpoint.friendlyName;
    if (name === undefined || isConfirmed) return callApi(context, 'PUT', pathOf(to), json);
    return { ok: false, question: `${to.userId} has “${name}” under the id ${to.deviceId}. Replace it?` };
  },
);

export const removeDevice = action(target, (context, to) => callApi(context, 'DELETE', pathOf(to)));

function requireDevice({ mirror }: Context, { userId, deviceId }: Target): SeenDevice {
  const record = devicesSeenBy(mirror, userId).get(deviceId);
  if (!record) throw new Problem(404, 'This user has no such device.');
  return record;
}

function pathOf({ userId, deviceId }: Target): string {
  requireIds({ userId, deviceId });
  return devicePath(userId, deviceId);
}

async function asAlexa(
  context: Context,
  { userId, deviceId, linkId }: Target,
  { interface: namespace, instance }: Pick<Capability, 'interface' | 'instance'>,
  [name, payload]: DirectiveCall,
): Promise<Outcome> {
  const { alexa, login } = context.system;
  const account = requireAccount(context, userId, linkId);
  // The Lambda caches a checked token for a minute, so send a new one, or the login server's outage would not show.
  const token = context.faults.describe('login-down').isOn ? login.signIn(userId) : account.makerToken;
  const directive = toEndpoint(token, {
    endpointId:
      devicesSeenBy(context.mirror, userId).get(deviceId)?.device.endpoint.endpointId ??
      toEndpointId(deviceId),
    namespace,
    instance,
    name,
    payload,
  });
  const outcome = outcomeOf(await alexa.deliver(directive, account.region, account));
  const { id, summary } = context.timeline.entryFor(directive) ?? {};
  if (summary?.failure) return { ok: false, message: summary.failure.reasons[0] };
  return summary?.outcome === 'DeferredResponse' ? { ...outcome, causeId: String(id) } : outcome;
}

/** Someone changes a setting at the device, and the virtual appliance follows it. */
async function operate(
  context: Context,
  to: Target,
  record: SeenDevice,
  change: JsonObject,
): Promise<Outcome> {
  const keys = declaredProperties(record.device).map(({ key }) => key);
  const state = { ...change, ...changesAtOnce(keys, change) };
  const outcome = await asDevice(context, to, 'state', { state });
  if (outcome.ok) context.system.home.carryOn(pathOf(record.sharedFrom ?? to), keys, state);
  return outcome;
}

function asDevice(context: Context, to: Target, step: string, body: object): Promise<Outcome> {
  const { noDeviceSide } = setupOf(context.system.options);
  if (noDeviceSide) throw new Problem(409, noDeviceSide);
  return callApi(
    context,
    'POST',
    `${pathOf(requireDevice(context, to).sharedFrom ?? to)}/${step}`,
    JSON.stringify(body),
  );
}
