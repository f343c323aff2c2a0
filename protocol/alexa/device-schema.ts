import * as z from 'zod/mini';
import { DISPLAY_CATEGORIES } from './capabilities/display-categories.ts';
import { oneOfOrNewer } from './capabilities/extensible.ts';
import { once } from './capabilities/once.ts';
import { listOf, text, textUpTo } from './capabilities/values.ts';

export const MAX_CAPABILITIES = 100;
export const MAX_DESCRIPTION_LENGTH = 128;

/** The body of a device's PUT. Each capability, the limits and the state are then checked by their interface. */
export const deviceBody = once(() => {
  const detail = z.optional(z.string().check(z.maxLength(256)));
  const capability = z.union(
    [text(), z.looseObject({ interface: text() })],
    'must be the name of an interface, or an object with that name in `interface`',
  );
  return z.looseObject({
    deviceId: z.optional(z.string()),
    endpointId: z.optional(z.string()),
    manufacturerName: z.optional(textUpTo(128)),
    friendlyName: textUpTo(256).check(
      z.refine((name) => !/\p{Cc}/u.test(name), 'must have no control characters'),
    ),
    description: z.optional(textUpTo(MAX_DESCRIPTION_LENGTH)),
    displayCategories: listOf(oneOfOrNewer(DISPLAY_CATEGORIES)),
    additionalAttributes: z.optional(
      z.strictObject({
        manufacturer: detail,
        model: detail,
        serialNumber: detail,
        firmwareVersion: detail,
        softwareVersion: detail,
        customIdentifier: detail,
      }),
    ),
    connections: z.optional(
      z.array(
        z.strictObject({
          type: oneOfOrNewer(['TCP_IP', 'ZIGBEE', 'ZWAVE', 'MATTER', 'UNKNOWN']),
          macAddress: detail,
          macNetworkInterface: detail,
          matterDiscriminator: detail,
          matterProductId: detail,
          matterVendorId: detail,
          homeId: detail,
          nodeId: detail,
          value: detail,
        }),
      ),
    ),
    relationships: z.optional(z.record(z.string(), z.looseObject({ endpointId: text() }))),
    registration: z.optional(z.unknown()),
    cookie: z.optional(z.record(z.string(), z.string())),
    capabilities: z.array(capability).check(z.minLength(1), z.maxLength(MAX_CAPABILITIES)),
    limits: z.optional(z.record(z.string(), z.looseObject({}))),
    exclusive: z.optional(z.boolean()),
    // Checked only where the deployment has shadows, by `parseDeviceShadow`.
    shadow: z.optional(z.unknown()),
    readings: z.optional(
      z.record(
        z.string(),
        z.strictObject({ value: z.unknown(), time: z.optional(z.union([z.string(), z.number()])) }),
      ),
    ),
    state: z.optional(z.record(z.string(), z.unknown())),
  });
});

/** `deviceBody` as a plain schema, for the OpenAPI document and the client's types. */
export const deviceSchema = z.lazy(deviceBody);
