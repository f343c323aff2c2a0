import * as z from 'zod/mini';
import { defineInterface } from '../capabilities/definition.ts';
import { oneOf, text } from '../capabilities/values.ts';

/** @see https://developer.amazon.com/docs/alexaplus/device-apis/alexa-launcher */
export const launcher = defineInterface({
  namespace: 'Alexa.Launcher',
  properties: {
    target: {
      value: () =>
        z.object({
          name: text(),
          identifier: text(),
          experience: z.optional(z.object({ mode: oneOf(['DEFAULT', 'VOICE_OPTIMIZED']) })),
        }),
    },
  },
  directives: () => ({ LaunchTarget: { name: text(), identifier: text() } }),
  desires: { LaunchTarget: ({ payload }) => ({ target: payload }) },
});
