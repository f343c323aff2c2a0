import * as z from 'zod/mini';
import { defineInterface } from '../capabilities/definition.ts';
import { friendlyNames, resources } from '../capabilities/resources.ts';
import { inWholeSeconds, listOf, oneOf, text } from '../capabilities/values.ts';

/** @see https://developer.amazon.com/en-US/docs/alexa/device-apis/alexa-simpleeventsource.html */
export const simpleEventSource = defineInterface({
  namespace: 'Alexa.SimpleEventSource',
  versions: ['1.0'],
  hasInstances: true,
  discovery: () => ({
    capabilityResources: resources(),
    configuration: z.looseObject({
      supportedEvents: listOf(z.looseObject({ id: text(), friendlyNames: friendlyNames() }), {
        identity: ({ id }) => id,
      }),
    }),
  }),
  events: {
    Event: ({ read, time, capability }) => {
      const ids = capability.configuration.supportedEvents.map(({ id }) => id);
      const [only, other] = ids;
      const id = only !== undefined && other === undefined ? z._default(oneOf(ids), only) : oneOf(ids);
      return { ...read({ id }), timestamp: inWholeSeconds(time) };
    },
  },
});
