import { COOKING } from '../capabilities/cooking.ts';
import { defineInterface } from '../capabilities/definition.ts';
import { measuredTemperature } from '../capabilities/temperature.ts';

/** @see https://developer.amazon.com/docs/device-apis/alexa-cooking-foodtemperaturesensor.html */
export const cookingFoodTemperatureSensor = defineInterface({
  namespace: 'Alexa.Cooking.FoodTemperatureSensor',
  needs: COOKING,
  properties: { foodTemperature: { value: measuredTemperature } },
});
