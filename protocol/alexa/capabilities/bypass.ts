import * as z from 'zod/mini';
import type { JsonObject } from '../../json.ts';
import { isEndpointId, toEndpointId } from '../endpoint-id.ts';
import { text } from './values.ts';

/**
 * The sensors that a security panel bypasses. A device id is converted to an endpoint id, and a valid `endpointId`
 * is kept.
 */
export function sensorList(): z.ZodMiniType<JsonObject[]> {
  const sensor = z.pipe(
    z.object({ friendlyName: text(), endpointId: z.optional(text()), deviceId: z.optional(text()) }),
    z.transform(({ friendlyName, endpointId, deviceId }) => {
      if (!deviceId && endpointId && isEndpointId(endpointId)) return { friendlyName, endpointId };
      const id = deviceId ?? endpointId;
      return id ? { friendlyName, endpointId: toEndpointId(id) } : { friendlyName };
    }),
  );
  return z.array(sensor).check(z.maxLength(300));
}
