export const MAX_ENDPOINT_ID_LENGTH = 256;

/** Starts an endpoint id that is the base64url of a device id which Alexa would not accept as it is. */
const ENCODED_PREFIX = '=b64=';

/** Starts an alternate endpoint id. base64url has no `#`, so it cannot be confused with an encoded id. */
const ALTERNATE_PREFIX = `${ENCODED_PREFIX}#`;

const ACCEPTED_BY_ALEXA = /^[A-Za-z0-9 _\-=#;:?@&]+$/;

/**
 * The default endpoint id of a device. An id with a space is encoded too: Amazon's page allows spaces, but its
 * schema does not.
 *
 * @see https://developer.amazon.com/docs/alexaplus/device-apis/alexa-discovery-objects
 */
export function toEndpointId(deviceId: string): string {
  return isUsableAsEndpointId(deviceId) && !deviceId.includes(' ')
    ? deviceId
    : ENCODED_PREFIX + Buffer.from(deviceId).toString('base64url');
}

/** Whether a device id can be the endpoint id unencoded, as it was in the maker's earlier skill. */
export function isUsableAsEndpointId(deviceId: string): boolean {
  return ACCEPTED_BY_ALEXA.test(deviceId) && !deviceId.startsWith(ENCODED_PREFIX);
}

/** The endpoint id for a user's own device when a device shared with them already has the usual one. */
export const alternateEndpointId = (endpointId: string): string => ALTERNATE_PREFIX + endpointId;

export function isEndpointId(text: string): boolean {
  return text.length <= MAX_ENDPOINT_ID_LENGTH && ACCEPTED_BY_ALEXA.test(text);
}

/**
 * The device id that an endpoint id stands for, if any. An id with a space has two endpoint ids, plain and encoded,
 * and the stored device says which one Alexa knows.
 */
export function toDeviceId(endpointId: string): string | undefined {
  if (!isEndpointId(endpointId)) return undefined;
  if (endpointId.startsWith(ALTERNATE_PREFIX)) return toDeviceId(endpointId.slice(ALTERNATE_PREFIX.length));
  if (isUsableAsEndpointId(endpointId)) return endpointId;
  const deviceId = Buffer.from(endpointId.slice(ENCODED_PREFIX.length), 'base64url').toString();
  return deviceId && toEndpointId(deviceId) === endpointId ? deviceId : undefined;
}
