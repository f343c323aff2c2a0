import * as z from 'zod/mini';
import { cookPayloadMembers, desiredCooking } from '../capabilities/cook-directives.ts';
import { applianceMembers, COOKING, COOKING_RANGE, interval } from '../capabilities/cooking.ts';
import { ASK_THE_DEVICE, defineInterface } from '../capabilities/definition.ts';
import { clamp, sum } from '../capabilities/ranges.ts';
import { rangeFrom, setpointProperty } from '../capabilities/setpoints.ts';
import {
  convertDifference,
  convertRange,
  type Temperature,
  temperature,
} from '../capabilities/temperature.ts';

const TARGET = 'targetCookingTemperature';

/** @see https://developer.amazon.com/docs/device-apis/alexa-cooking-temperaturecontroller.html */
export const cookingTemperatureController = defineInterface({
  namespace: 'Alexa.Cooking.TemperatureController',
  needs: COOKING,
  discovery: () => ({ configuration: z.optional(z.looseObject(applianceMembers())) }),
  properties: { [TARGET]: setpointProperty(COOKING_RANGE), preheatTimeInterval: { value: interval } },
  directives: () => ({
    CookByTemperature: { ...cookPayloadMembers(), [TARGET]: temperature() },
    AdjustCookingTemperature: { targetCookingTemperatureDelta: temperature() },
  }),
  desires: {
    CookByTemperature: desiredCooking,
    AdjustCookingTemperature: ({ payload, need, current, limits }) => {
      need(TARGET);
      const now = current<Temperature>(TARGET);
      if (!now) return ASK_THE_DEVICE;
      const { scale } = now;
      const moved = sum(now.value, convertDifference(payload.targetCookingTemperatureDelta, scale));
      const range = convertRange(rangeFrom(limits(TARGET), COOKING_RANGE), scale);
      return { [TARGET]: { value: clamp(moved, range), scale } };
    },
  },
});
