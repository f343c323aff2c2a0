import * as z from 'zod/mini';
import { causeOr } from '../capabilities/cause.ts';
import { defineInterface } from '../capabilities/definition.ts';
import { flag, inWholeSeconds } from '../capabilities/values.ts';

/** @see https://developer.amazon.com/docs/device-apis/alexa-doorbelleventsource.html */
export const doorbellEventSource = defineInterface({
  namespace: 'Alexa.DoorbellEventSource',
  discovery: () => ({ proactivelyReported: z._default(flag(), true) }),
  events: {
    DoorbellPress: ({ read, time }) => ({
      ...read({ cause: causeOr('PHYSICAL_INTERACTION') }),
      timestamp: inWholeSeconds(time),
    }),
  },
});
