import * as z from 'zod/mini';
import { MINUTE } from '../../durations.ts';
import { defineInterface } from '../capabilities/definition.ts';
import {
  flag,
  inWholeSeconds,
  openEnum,
  preprocess,
  text,
  timestamp,
  uri,
  wholeNumberFrom,
} from '../capabilities/values.ts';
import { formatTime } from '../time.ts';

const DEFAULT_URI_LIFETIME = 10 * MINUTE;

export const smartVisionSnapshotProvider = defineInterface({
  namespace: 'Alexa.SmartVision.SnapshotProvider',
  versions: ['1.1', '1.0'],
  discovery: () => ({
    configuration: z.prefault(
      z.looseObject({
        isAvailable: z._default(flag(), true),
        unavailabilityReason: z.optional(text()),
        minRefreshIntervalInSeconds: z.optional(wholeNumberFrom(0, Number.MAX_SAFE_INTEGER)),
      }),
      {},
    ),
  }),
  directives: () => ({ GetSnapshot: { preferOnDemandSnapshot: z.optional(flag()) } }),
  answers: {
    GetSnapshot: ({ read, now }) => {
      const image = z.object({
        uri: uri().check(z.regex(/^https:/i, 'must be an https address')),
        uriExpirationTime: z._default(timestamp(), inWholeSeconds(now + DEFAULT_URI_LIFETIME)),
        authenticationType: z._default(openEnum(), 'ACCESS_TOKEN'),
      });
      const payload = read({
        value: preprocess((raw) => (typeof raw === 'string' ? { uri: raw } : raw), image),
        timeOfSample: z._default(timestamp(), formatTime(now)),
        uncertaintyInMilliseconds: z._default(wholeNumberFrom(0, Number.MAX_SAFE_INTEGER), 0),
      });
      return { name: 'Snapshot', payload };
    },
  },
});
