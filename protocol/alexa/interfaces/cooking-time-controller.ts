import * as z from 'zod/mini';
import { cookPayloadMembers, desiredCooking } from '../capabilities/cook-directives.ts';
import { applianceMembers, COOKING, modeName, powerLevel } from '../capabilities/cooking.ts';
import { ASK_THE_DEVICE, defineInterface } from '../capabilities/definition.ts';
import { duration, durationDelta, durationOf, secondsIn } from '../capabilities/duration.ts';
import { listOf, number, text } from '../capabilities/values.ts';

/** @see https://developer.amazon.com/en-US/docs/alexa/device-apis/alexa-cooking-timecontroller.html */
export const cookingTimeController = defineInterface({
  namespace: 'Alexa.Cooking.TimeController',
  needs: COOKING,
  discovery: () => ({
    configuration: z.optional(
      z.looseObject({
        ...applianceMembers(),
        enumeratedPowerLevels: z.optional(listOf(text(), { atLeast: 0 })),
        integralPowerLevels: z.optional(listOf(number(), { atLeast: 0 })),
      }),
    ),
  }),
  warnings: ({ configuration }) =>
    configuration?.supportedCookingModes?.map(modeName).includes('TIMECOOK')
      ? []
      : [{ field: 'configuration.supportedCookingModes', message: 'lacks TIMECOOK, which Amazon asks for' }],
  properties: { requestedCookTime: { value: duration }, cookingPowerLevel: { value: powerLevel } },
  directives: () => ({
    CookByTime: {
      ...cookPayloadMembers(),
      cookTime: duration() as z.ZodMiniType<string, string>,
    },
    AdjustCookTime: { cookTimeDelta: durationDelta() },
  }),
  desires: {
    CookByTime: desiredCooking,
    AdjustCookTime: ({ payload, has, current }) => {
      if (!has('requestedCookTime')) return {};
      const requested = current<string>('requestedCookTime');
      if (requested === undefined) return ASK_THE_DEVICE;
      return {
        requestedCookTime: durationOf(Math.max(secondsIn(requested) + secondsIn(payload.cookTimeDelta), 0)),
      };
    },
  },
});
