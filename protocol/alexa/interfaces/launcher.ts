import * as z from 'zod/mini';
import { defineInterface } from '../capabilities/definition.ts';
import { oneOfOrNewer } from '../capabilities/extensible.ts';
import { once } from '../capabilities/once.ts';
import { text } from '../capabilities/values.ts';

const target = once(() => ({
  name: text(),
  identifier: text(),
  experience: z.optional(z.object({ mode: oneOfOrNewer(['DEFAULT', 'VOICE_OPTIMIZED']) })),
}));

/** @see https://developer.amazon.com/docs/alexaplus/device-apis/alexa-launcher */
export const launcher = defineInterface({
  namespace: 'Alexa.Launcher',
  properties: {
    target: {
      value: () => z.object(target()),
    },
  },
  directives: () => ({ LaunchTarget: { ...target(), experience: z.optional(z.unknown()) } }),
  desires: {
    // An experience that cannot be stored does not fail the directive.
    LaunchTarget: ({ payload: { name, identifier, experience: given } }) => {
      const experience = z.safeParse(target().experience, given).data;
      return { target: { name, identifier, ...(experience && { experience }) } };
    },
  },
});
