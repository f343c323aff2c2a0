import type { AlexaMessage } from '../../protocol/alexa/messages.ts';
import type { JsonObject } from '../../protocol/json.ts';
import type { StoredDevice } from '../devices/cursors.ts';
import { activeEntry } from '../devices/record.ts';

// A user's own device and a shared one may follow each other under one endpoint id. Only its holder speaks of it.

/** The endpoint id of the other device on the item, if one is there. */
const otherId = ({ document, asShared }: StoredDevice): string | undefined =>
  asShared ? asShared.ownId : activeEntry(document)?.endpointId;

/** Whether this device is gone, and the other one is there. */
export const isReplaced = (stored: StoredDevice): boolean =>
  !stored.document.device && stored.document.sequence > 0 && otherId(stored) !== undefined;

/** Leaves out the other device's id, and any removal of an id that is in use: Alexa may have discovered it again. */
export function withoutIdsInUse(stored: StoredDevice, messages: readonly AlexaMessage[]): AlexaMessage[] {
  return messages.flatMap((message) => {
    const { event } = message;
    const isRemoval = event.header.name === 'DeleteReport';
    const spared: unknown[] = [otherId(stored), isRemoval && stored.document.device?.endpoint.endpointId];
    if (event.endpoint) return spared.includes(event.endpoint.endpointId) ? [] : message;
    const endpoints = (event.payload.endpoints as JsonObject[]).filter(
      ({ endpointId }) => !spared.includes(endpointId),
    );
    return endpoints.length > 0 ? { event: { ...event, payload: { endpoints } } } : [];
  });
}
