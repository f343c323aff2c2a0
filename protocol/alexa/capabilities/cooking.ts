import * as z from 'zod/mini';
import { isObject, type Json, type JsonObject } from '../../json.ts';
import { AlexaError } from '../errors.ts';
import { COOKING_MODES } from './cooking-modes.ts';
import type { Declared, Request } from './definition.ts';
import { duration } from './duration.ts';
import { foodItem } from './food.ts';
import { once } from './once.ts';
import { scaleOfDevice, settable } from './setpoints.ts';
import type { Temperature, TemperatureRange } from './temperature.ts';
import { flag, listOf, namedMode, oneOf, preprocess, text, timestamp } from './values.ts';

// What Alexa.Cooking and its controllers share. Their payloads are only partly known, so a member that cannot be
// stored does not fail the directive: the maker still gets the whole payload.
// https://developer.amazon.com/docs/device-apis/alexa-cooking.html

type Mode = (typeof COOKING_MODES)[number];
type CookingMode = Mode | { value: Mode; customName?: string };
type Appliance = Declared & { configuration?: { supportedCookingModes?: CookingMode[] } };
type CookPayload = { cookingMode?: { value: string; customName?: string }; foodItem?: unknown };

export const COOKING = 'Alexa.Cooking';
/** From a freezer to a pizza oven, for an appliance that gives no `limits`. */
export const COOKING_RANGE: TemperatureRange = { min: -30, max: 600, scale: 'CELSIUS' };

/** A mode is stored as a string, or as an object if it has a `customName`. */
export const cookingMode = once((): z.ZodMiniType<CookingMode, CookingMode> => {
  const mode = oneOf(COOKING_MODES);
  return preprocess(
    (raw) => (isObject(raw) && !raw.customName ? raw.value : raw),
    z.union(
      [mode, z.object({ value: mode, customName: text() })],
      `must be one of ${COOKING_MODES.join(', ')}`,
    ),
  );
});

/** The members of `configuration` that all cooking interfaces have. */
export const applianceMembers = once(() => ({
  supportedCookingModes: z.optional(listOf(cookingMode())),
  supportsRemoteStart: z.optional(flag()),
}));

/** Members of any directive that starts cooking. */
export const cookPayloadMembers = once(() => ({
  cookingMode: z.optional(namedMode()),
  foodItem: z.optional(z.looseObject({ foodName: z.optional(z.string()) })),
}));

export const interval = once(() =>
  z
    .object({
      start: z.optional(timestamp()),
      end: z.optional(timestamp()),
      duration: z.optional(duration()),
    })
    .check(
      z.refine((parts) => Object.values(parts).some(Boolean), 'must have a start, an end or a duration'),
    ),
);

export const modeName = (mode: CookingMode): Mode => (typeof mode === 'string' ? mode : mode.value);

/**
 * The mode and food that a directive asks for. If it names no mode, the current one stays, or else the first listed
 * is used.
 */
export function desiredModeAndFood({
  capability,
  payload,
  current,
}: Request<Appliance, CookPayload>): JsonObject {
  const listed = capability.configuration?.supportedCookingModes;
  const names = listed?.map(modeName);
  const asked = payload.cookingMode && z.safeParse(cookingMode(), payload.cookingMode).data;
  // OFF is accepted even if it is not listed, so that an appliance can always be stopped.
  if (payload.cookingMode && names && asked !== 'OFF' && !(asked && names.includes(modeName(asked))))
    throw new AlexaError('INVALID_VALUE', `The appliance's modes are ${names.join(', ')}.`);
  const now = current<CookingMode>('cookingMode');
  const isInUse = now && now !== 'OFF' && names?.includes(modeName(now));
  const mode = payload.cookingMode ? asked : isInUse ? now : listed?.find((each) => each !== 'OFF');
  return { ...(mode && { cookingMode: mode }), ...ifStorable('foodItem', foodItem(), payload.foodItem) };
}

/** A temperature that the customer set, in the scale that the appliance last reported. */
export function desiredTemperature(
  request: Request,
  target: string,
  sensor: string,
  asked: Temperature,
): JsonObject {
  const scale = scaleOfDevice(request, [target], sensor) ?? asked.scale;
  return { [target]: { value: settable(request, target, asked, scale, COOKING_RANGE), scale } };
}

export function ifStorable(property: string, schema: z.ZodMiniType<Json>, raw: unknown): JsonObject {
  const { data } = z.safeParse(schema, raw);
  return data === undefined ? {} : { [property]: data };
}
