import * as z from 'zod/mini';
import {
  applianceMembers,
  cookingMode,
  cookPayloadMembers,
  desiredModeAndFood,
  interval,
  modeName,
} from '../capabilities/cooking.ts';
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
    SetCookingMode: (request) => {
      const { foodItem, ...mode } = desiredModeAndFood(request);
      return foodItem && request.has('foodItem') ? { ...mode, foodItem } : mode;
    },
  },
});
