import * as z from 'zod/mini';
import { cookPayloadMembers, desiredCooking } from '../capabilities/cook-directives.ts';
import { applianceMembers, COOKING } from '../capabilities/cooking.ts';
import { defineInterface } from '../capabilities/definition.ts';
import { doneness } from '../capabilities/food.ts';
import { text } from '../capabilities/values.ts';

/** @see https://developer.amazon.com/en-US/docs/alexa/device-apis/alexa-cooking-presetcontroller.html */
export const cookingPresetController = defineInterface({
  namespace: 'Alexa.Cooking.PresetController',
  needs: COOKING,
  // Amazon issues the catalogue's id on request.
  discovery: () => ({ configuration: z.looseObject({ ...applianceMembers(), presetCatalogId: text() }) }),
  properties: { presetName: { value: text }, requestedFoodDoneness: { value: doneness } },
  directives: () => ({
    CookByPreset: {
      ...cookPayloadMembers(),
      presetName: text(),
    },
  }),
  desires: {
    CookByPreset: desiredCooking,
  },
});
