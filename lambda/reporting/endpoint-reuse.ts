import type { AlexaMessage } from '../../protocol/alexa/messages.ts';
import type { JsonObject } from '../../protocol/json.ts';
import type { StoredDevice } from '../devices/cursors.ts';
import { activeEntry, entryOf } from '../devices/record.ts';

// A user's own device and a shared one may use the same endpoint id, one after the other. Reports about the old device
// must then leave that id alone, or Alexa would apply them to the new one.

/** An item can hold an own device and a shared one. Gives the endpoint id of the one that `stored` is not. */
const otherId = ({ document, asShared }: StoredDevice): string | undefined =>
  asShared ? asShared.ownId : activeEntry(document)?.endpointId;

/** Whether this device has been removed, and the item's other device is present. */
export const isReplaced = (stored: StoredDevice): boolean =>
  !stored.document.device && stored.document.sequence > 0 && otherId(stored) !== undefined;

/** The id of the item's shared device, present or not, unless the own device that `stored` is has that id. */
function passedId({ document }: StoredDevice): string | undefined {
  const id = entryOf(document)?.endpointId;
  return id === document.device?.endpoint.endpointId ? undefined : id;
}

/**
 * Drops what would harm another device: any report under the id of a present one, and a DeleteReport for an id that is
 * in use again. An id that has passed to a shared device gets only DeleteReports even after that device has gone, as
 * Alexa may not know yet that it has.
 */
export function withoutIdsInUse(stored: StoredDevice, messages: readonly AlexaMessage[]): AlexaMessage[] {
  return messages.flatMap((message) => {
    const { event } = message;
    const isRemoval = event.header.name === 'DeleteReport';
    const spared: unknown[] = [
      otherId(stored),
      isRemoval ? stored.document.device?.endpoint.endpointId : passedId(stored),
    ];
    if (event.endpoint) return spared.includes(event.endpoint.endpointId) ? [] : message;
    const endpoints = (event.payload.endpoints as JsonObject[]).filter(
      ({ endpointId }) => !spared.includes(endpointId),
    );
    return endpoints.length > 0 ? { event: { ...event, payload: { endpoints } } } : [];
  });
}
