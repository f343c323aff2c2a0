import * as z from 'zod/mini';
import { cookPayloadMembers, desiredCooking } from '../capabilities/cook-directives.ts';
import { applianceMembers, COOKING, COOKING_RANGE } from '../capabilities/cooking.ts';
import { defineInterface } from '../capabilities/definition.ts';
import { setpointProperty } from '../capabilities/setpoints.ts';
import { temperature } from '../capabilities/temperature.ts';

const TARGET = 'targetFoodTemperature';

/** @see https://developer.amazon.com/docs/alexaplus/device-apis/alexa-cooking-foodtemperaturecontroller */
export const cookingFoodTemperatureController = defineInterface({
  namespace: 'Alexa.Cooking.FoodTemperatureController',
  needs: COOKING,
  discovery: () => ({ configuration: z.optional(z.looseObject(applianceMembers())) }),
  properties: { [TARGET]: setpointProperty(COOKING_RANGE) },
  directives: () => ({ CookByFoodTemperature: { ...cookPayloadMembers(), [TARGET]: temperature() } }),
  desires: {
    CookByFoodTemperature: desiredCooking,
  },
});
