import type { Device } from '../../../protocol/alexa/device.ts';
import { toDeviceId } from '../../../protocol/alexa/endpoint-id.ts';
import type { Issue } from '../../../protocol/invalid-input.ts';

interface Related {
  readonly relation: string;
  readonly endpointId: string;
  /** Absent if no device can have that endpoint id. */
  readonly deviceId?: string;
}

/**
 * The owner's other devices that this one names.
 *
 * @see https://developer.amazon.com/docs/alexaplus/device-apis/alexa-discovery-objects
 */
export function relatedTo(device: Device | null): Related[] {
  return Object.entries(device?.endpoint.relationships ?? {}).map(([relation, { endpointId }]) => ({
    relation,
    endpointId: String(endpointId),
    deviceId: toDeviceId(String(endpointId)),
  }));
}

/** The device id of the hub that connects this device. */
export const hubOf = (device: Device | null): string | undefined =>
  relatedTo(device).find(({ relation }) => relation === 'isConnectedBy')?.deviceId;

/** Warns of each relationship to a device that the user does not have. */
export async function warningsOnRelated(
  device: Device,
  exists: (deviceId: string) => Promise<boolean>,
): Promise<Issue[]> {
  const warnings: Issue[] = [];
  for (const { relation, endpointId, deviceId } of relatedTo(device))
    if (deviceId === undefined || !(await exists(deviceId)))
      warnings.push({
        field: `relationships.${relation}.endpointId`,
        message: `names ${deviceId ?? endpointId}, which this user does not have yet`,
      });
  return warnings;
}
