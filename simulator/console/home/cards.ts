import { sampleOf } from '../../../lambda/devices/record.ts';
import type { Endpoint } from '../../../protocol/alexa/device.ts';
import { declaredProperties } from '../../../protocol/alexa/device-properties.ts';
import { toDeviceId } from '../../../protocol/alexa/endpoint-id.ts';
import { sameJson } from '../../../protocol/json.ts';
import { type AlexaView, type KnownDevice, propertyKey } from '../../amazon/alexa-view.ts';
import type { SeenDevice } from '../household.ts';
import type { Card, Row, SyncStatus } from '../protocol.ts';
import type { PresentDevice } from '../table-mirror.ts';
import { announcementsOf } from './announcements.ts';
import { pressesOf } from './buttons.ts';
import { controlFor } from './controls.ts';

/**
 * Caches that two definitions are equal, as comparing them is slow. Identity is enough: neither is changed in
 * place.
 */
const lastEqual = new WeakMap<Endpoint, Endpoint>();

/** Each stored device beside what Alexa believes of it, then those that only Alexa still has. */
export function cardsOf(devices: ReadonlyMap<string, SeenDevice>, alexa: AlexaView | undefined): Card[] {
  const stored = Array.from(devices, ([id, record]): Card => {
    const { endpoint } = record.device;
    const known = alexa?.devices.get(endpoint.endpointId);
    const rows = rowsOf(record, known);
    return {
      ...headingOf(id, endpoint),
      ownerId: record.sharedFrom?.userId,
      syncStatus: alexa ? syncStatusOf(endpoint, known, rows) : 'unseen',
      rows,
      buttons: pressesOf(endpoint).map(({ id, label, side }) => ({ id, label, side })),
      announcements: mayAnnounce(endpoint) ? (known ? announcementsOf(known) : []) : undefined,
    };
  });
  const shown = new Set(Array.from(devices.values(), ({ device }) => device.endpoint.endpointId));
  const leftOver = [...(alexa?.devices ?? [])].flatMap(([endpointId, { endpoint }]): Card[] => {
    const deviceId = toDeviceId(endpointId) ?? endpointId;
    const id = devices.has(deviceId) ? `${deviceId} (${endpointId})` : deviceId;
    return shown.has(endpointId)
      ? []
      : [{ ...headingOf(id, endpoint), syncStatus: 'removed', rows: [], buttons: [] }];
  });
  return [...stored, ...leftOver];
}

const mayAnnounce = ({ capabilities }: Endpoint): boolean =>
  capabilities.some((each) => each.interface === 'Alexa.ProactiveNotificationSource');

function headingOf(id: string, endpoint: Endpoint): Pick<Card, 'id' | 'name' | 'category'> {
  return { id, name: endpoint.friendlyName, category: endpoint.displayCategories[0] ?? 'OTHER' };
}

function rowsOf(record: PresentDevice, known: KnownDevice | undefined): Row[] {
  return declaredProperties(record.device).map((property) => {
    const { key, name, capability, definition, isDeclared } = property;
    const value = sampleOf(record, key)?.value ?? undefined;
    const { label, input, read, ask } = controlFor(property, value);
    const stored = value === undefined ? undefined : (definition.toAlexa?.(value) ?? value);
    const address = { namespace: capability.interface, instance: capability.instance, name };
    // An undeclared setting comes from Alexa and is never reported back, so Alexa is taken to have the stored
    // value.
    const believed = isDeclared ? known?.properties.get(propertyKey(address))?.value : known && stored;
    return {
      key,
      label,
      input,
      takesDirective: ask !== undefined,
      stored: stored === undefined ? undefined : read(stored),
      believed: believed === undefined ? undefined : read(believed),
      // No message can tell Alexa that a value has become unknown.
      differs: known !== undefined && stored !== undefined && !sameJson(stored, believed),
    };
  });
}

function syncStatusOf(endpoint: Endpoint, known: KnownDevice | undefined, rows: readonly Row[]): SyncStatus {
  if (!known) return 'undiscovered';
  if (lastEqual.get(endpoint) !== known.endpoint && !sameJson(endpoint, known.endpoint)) return 'redefined';
  lastEqual.set(endpoint, known.endpoint);
  return rows.some(({ differs }) => differs) ? 'differs' : 'agrees';
}
