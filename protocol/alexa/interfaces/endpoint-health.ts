import * as z from 'zod/mini';
import { isObject } from '../../json.ts';
import { defineInterface } from '../capabilities/definition.ts';
import { either, oneOf, preprocess, unwrapped } from '../capabilities/values.ts';

const REASONS = [
  'WIFI_BAD_PASSWORD',
  'WIFI_AP_NOT_FOUND',
  'WIFI_ROUTER_UNREACHABLE',
  'WIFI_AP_CHANNEL_QUALITY_LOW',
  'INTERNET_UNREACHABLE',
  'CAPTIVE_PORTAL_CHECK_FAILED',
  'UNKNOWN',
] as const;

/** @see https://developer.amazon.com/docs/alexaplus/device-apis/alexa-endpointhealth */
export const endpointHealth = defineInterface({
  namespace: 'Alexa.EndpointHealth',
  versions: ['3', '3.1', '3.2'],
  properties: {
    connectivity: {
      initial: 'OK',
      value: () => {
        const status = unwrapped(either('OK', 'UNREACHABLE'));
        const explained = z.object({ value: z.literal('UNREACHABLE'), reason: oneOf(REASONS) });
        // Drop a reason that Alexa does not know. Refusing the post would keep Alexa from learning that the device
        // is offline.
        const rewrite = (raw: unknown): unknown => {
          const value = z.safeParse(status, raw).data;
          return z.safeParse(explained, isObject(raw) && { value, reason: raw.reason }).data ?? value ?? raw;
        };
        return preprocess(rewrite, z.union([explained, status], 'must be one of OK, UNREACHABLE'));
      },
      toAlexa: (value) => (isObject(value) ? value : { value }),
    },
  },
});
