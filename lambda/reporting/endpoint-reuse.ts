import type { AlexaMessage } from '../../protocol/alexa/messages.ts';
import type { JsonObject } from '../../protocol/json.ts';
import type { StoredDevice } from '../devices/cursors.ts';
import { activeEntry, entryOf } from '../devices/record.ts';

// A user's own device and a shared one may use the same endpoint id, one after the other. Reports about the old device
// must then leave that id alone, or Alexa would apply them to the new one.

/** An item can hold an own device and a shared one. Gives the endpoint id of the one that `stored` is not. */
const otherId = ({ document, asShared }: StoredDevice): string | undefined =>
  asShared ? asShared.ownId : activeEntry(document)?.endpointId;

/** Whether the item's other device may now have the endpoint id under which this one's change `reported` was sent. */
export function isReplaced(stored: StoredDevice, reported: number): boolean {
  const { device, sequence, definedSequence, removedAs = [] } = stored.document;
  const id = otherId(stored);
  return id !== undefined && (device ? reported < definedSequence && removedAs.includes(id) : sequence > 0);
}

/** Whether this endpoint id is no longer the device's: it has another, or it is removed and a shared device took the id. */
function isFormerId({ document }: StoredDevice, id: unknown): boolean {
  return document.device ? id !== document.device.endpoint.endpointId : id === entryOf(document)?.endpointId;
}

/**
 * Drops what would harm a device that Alexa knows: any report under the other device's id, a DeleteReport for an id
 * that is in use again, and anything but a DeleteReport under a former id.
 */
export function withoutIdsInUse(stored: StoredDevice, messages: readonly AlexaMessage[]): AlexaMessage[] {
  return messages.flatMap((message) => {
    const { event } = message;
    const isRemoval = event.header.name === 'DeleteReport';
    const isSpared = (id: unknown): boolean =>
      id === otherId(stored) ||
      (isRemoval ? id === stored.document.device?.endpoint.endpointId : isFormerId(stored, id));
    if (event.endpoint) return isSpared(event.endpoint.endpointId) ? [] : message;
    const endpoints = (event.payload.endpoints as JsonObject[]).filter(
      ({ endpointId }) => !isSpared(endpointId),
    );
    return endpoints.length > 0 ? { event: { ...event, payload: { endpoints } } } : [];
  });
}
