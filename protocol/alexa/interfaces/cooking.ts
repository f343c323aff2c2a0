import * as z from 'zod/mini';
import { cookPayloadMembers, desiredCooking } from '../capabilities/cook-directives.ts';
import { applianceMembers, cookingMode, interval, modeName } from '../capabilities/cooking.ts';
import { defineInterface } from '../capabilities/definition.ts';
import { foodItem } from '../capabilities/food.ts';
import { listOf, namedMode, openEnum } from '../capabilities/values.ts';

/** @see https://developer.amazon.com/docs/device-apis/alexa-cooking.html */
export const cooking = defineInterface({
  namespace: 'Alexa.Cooking',
  discovery: () => ({
    configuration: z.looseObject({ ...applianceMembers(), supportedCookingModes: listOf(cookingMode()) }),
  }),
  warnings: ({ configuration }) =>
    configuration.supportedCookingModes.map(modeName).includes('OFF')
      ? []
      : [{ field: 'configuration.supportedCookingModes', message: 'lacks OFF, which Amazon asks for' }],
  properties: {
    // Any mode, since a controller may list modes of its own.
    cookingMode: { value: cookingMode },
    foodItem: { value: foodItem },
    cookingTimeInterval: { value: interval },
    cookingStatus: { value: openEnum, byDefault: false },
  },
  directives: () => ({ SetCookingMode: { ...cookPayloadMembers(), cookingMode: namedMode() } }),
  desires: {
    SetCookingMode: desiredCooking,
  },
});
