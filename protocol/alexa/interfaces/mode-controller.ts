import * as z from 'zod/mini';
import { ASK_THE_DEVICE, defineInterface } from '../capabilities/definition.ts';
import { clamp } from '../capabilities/ranges.ts';
import { resources } from '../capabilities/resources.ts';
import { flag, listOf, oneOf, text, wholeNumber } from '../capabilities/values.ts';
import { AlexaError } from '../errors.ts';

/** @see https://developer.amazon.com/docs/device-apis/alexa-modecontroller.html */
export const modeController = defineInterface({
  namespace: 'Alexa.ModeController',
  hasInstances: true,
  discovery: () => ({
    capabilityResources: resources(),
    configuration: z.looseObject({
      ordered: z._default(flag(), false),
      // With fewer than two, Alexa silently drops the customer's whole discovery.
      supportedModes: listOf(z.looseObject({ value: text(), modeResources: resources() }), {
        atLeast: 2,
        identity: ({ value }) => value,
      }),
    }),
  }),
  properties: {
    mode: {
      value: ({ configuration }) => oneOf(configuration.supportedModes.map(({ value }) => value)),
    },
  },
  directives: () => ({ SetMode: { mode: text() }, AdjustMode: { modeDelta: z._default(wholeNumber(), 1) } }),
  desires: {
    SetMode: ({ payload }) => payload,
    AdjustMode: ({ payload: { modeDelta }, current, capability }) => {
      const { ordered, supportedModes } = capability.configuration;
      if (!ordered) throw new AlexaError('INVALID_DIRECTIVE', 'Only ordered modes can be adjusted.');
      const position = supportedModes.findIndex(({ value }) => value === current('mode'));
      if (position < 0) return ASK_THE_DEVICE;
      return {
        mode: supportedModes[clamp(position + modeDelta, { min: 0, max: supportedModes.length - 1 })]?.value,
      };
    },
  },
});
