import * as z from 'zod/mini';
import type { Json, JsonObject } from '../../json.ts';
import { AlexaError } from '../errors.ts';
import { COOKING_RANGE, type CookingMode, cookingMode, modeName, powerLevel } from './cooking.ts';
import type { Declared, Parsed, Request } from './definition.ts';
import { duration } from './duration.ts';
import { doneness, foodItem } from './food.ts';
import { once } from './once.ts';
import { scaleOfDevice, settable } from './setpoints.ts';
import { temperature } from './temperature.ts';
import { namedMode, text } from './values.ts';

// One sentence can set several things, as in "bake at 160 for ten minutes", so every directive that starts cooking is
// read alike. The payloads are only partly known. A food, doneness or power level that cannot be stored therefore does
// not fail the directive: the maker still gets the whole payload.
// https://developer.amazon.com/docs/device-apis/alexa-cooking-timecontroller.html

type Appliance = Declared & { configuration?: { supportedCookingModes?: CookingMode[] } };
type CookRequest = Request<Appliance, Parsed<ReturnType<typeof cookPayloadMembers>>>;

/** Members of any directive that starts cooking. */
export const cookPayloadMembers = once(() => ({
  cookingMode: z.optional(namedMode()),
  foodItem: z.optional(z.looseObject({ foodName: z.optional(z.string()) })),
  cookTime: z.optional(duration() as z.ZodMiniType<string, string>),
  cookingPowerLevel: z.optional(z.looseObject({ value: z.union([z.string(), z.number()]) })),
  targetCookingTemperature: z.optional(temperature()),
  targetFoodTemperature: z.optional(temperature()),
  presetName: z.optional(text()),
  requestedFoodDoneness: z.optional(z.unknown()),
}));

/** Every setting in the directive for which the appliance has a property, whichever capability declares it. */
export function desiredCooking(request: CookRequest): JsonObject {
  const { payload, has } = request;
  const mode = desiredMode(request);
  const settings: Record<string, Json | undefined> = {
    foodItem: z.safeParse(foodItem(), payload.foodItem).data,
    requestedCookTime: payload.cookTime,
    cookingPowerLevel: z.safeParse(powerLevel(), payload.cookingPowerLevel).data,
    presetName: payload.presetName,
    requestedFoodDoneness: z.safeParse(doneness(), payload.requestedFoodDoneness).data,
  };
  return {
    ...(mode && { cookingMode: mode }),
    ...Object.fromEntries(
      Object.entries(settings).filter(([name, value]) => value !== undefined && has(name)),
    ),
    ...desiredTemperature(request, 'targetCookingTemperature', 'cookingTemperature'),
    ...desiredTemperature(request, 'targetFoodTemperature', 'foodTemperature'),
  };
}

/** If the directive names no mode, the current one stays, or else the first listed is used. */
function desiredMode({ capability, payload, current }: CookRequest): CookingMode | undefined {
  const listed = capability.configuration?.supportedCookingModes;
  const names = listed?.map(modeName);
  const asked = payload.cookingMode && z.safeParse(cookingMode(), payload.cookingMode).data;
  // OFF is accepted even if it is not listed, so that an appliance can always be stopped.
  if (payload.cookingMode && names && asked !== 'OFF' && !(asked && names.includes(modeName(asked))))
    throw new AlexaError('INVALID_VALUE', `The appliance's modes are ${names.join(', ')}.`);
  const now = current<CookingMode>('cookingMode');
  const isInUse = now && now !== 'OFF' && names?.includes(modeName(now));
  return payload.cookingMode ? asked : isInUse ? now : listed?.find((each) => each !== 'OFF');
}

/** A temperature that the customer set, in the scale that the appliance last reported. */
function desiredTemperature(
  request: CookRequest,
  target: 'targetCookingTemperature' | 'targetFoodTemperature',
  sensor: string,
): JsonObject {
  const asked = request.payload[target];
  if (!asked) return {};
  const scale = scaleOfDevice(request, [target], sensor) ?? asked.scale;
  return { [target]: { value: settable(request, target, asked, scale, COOKING_RANGE), scale } };
}
