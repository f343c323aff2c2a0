import * as z from 'zod/mini';
import { defineInterface } from '../capabilities/definition.ts';
import { flag, timestamp } from '../capabilities/values.ts';
import { AlexaError } from '../errors.ts';

/**
 * Only the appliance knows when it paused and when it will resume, so neither directive has a desired state.
 *
 * @see https://developer.amazon.com/docs/device-apis/alexa-timeholdcontroller.html
 */
export const timeHoldController = defineInterface({
  namespace: 'Alexa.TimeHoldController',
  discovery: () => ({
    configuration: z.prefault(z.looseObject({ allowRemoteResume: z._default(flag(), true) }), {}),
  }),
  properties: { holdStartTime: { value: timestamp }, holdEndTime: { value: timestamp } },
  directives: () => ({ Hold: {}, Resume: {} }),
  desires: {
    Resume: ({ capability }) => {
      if (capability.configuration.allowRemoteResume) return {};
      throw new AlexaError('INVALID_DIRECTIVE', 'The device cannot be resumed remotely.');
    },
  },
});
