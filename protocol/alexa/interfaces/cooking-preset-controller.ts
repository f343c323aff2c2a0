import * as z from 'zod/mini';
import {
  applianceMembers,
  COOKING,
  cookPayloadMembers,
  desiredModeAndFood,
  ifStorable,
} from '../capabilities/cooking.ts';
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
      requestedFoodDoneness: z.optional(z.unknown()),
    },
  }),
  desires: {
    CookByPreset: (request) => {
      const { presetName, requestedFoodDoneness } = request.payload;
      return {
        ...desiredModeAndFood(request),
        ...(request.has('presetName') && { presetName }),
        ...(request.has('requestedFoodDoneness') &&
          ifStorable('requestedFoodDoneness', doneness(), requestedFoodDoneness)),
      };
    },
  },
});
