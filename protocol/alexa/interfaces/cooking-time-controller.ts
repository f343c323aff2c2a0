import * as z from 'zod/mini';
import { isObject } from '../../json.ts';
import {
  applianceMembers,
  COOKING,
  cookPayloadMembers,
  desiredModeAndFood,
  ifStorable,
  modeName,
} from '../capabilities/cooking.ts';
import { ASK_THE_DEVICE, defineInterface } from '../capabilities/definition.ts';
import { duration, durationDelta, durationOf, secondsIn } from '../capabilities/duration.ts';
import { once } from '../capabilities/once.ts';
import { listOf, number, oneOf, preprocess, text } from '../capabilities/values.ts';

type PowerLevel =
  | { '@type': 'EnumeratedPowerLevel'; value: 'LOW' | 'MEDIUM' | 'HIGH' }
  | { '@type': 'IntegralPowerLevel'; value: number };

/** A bare value is a level of whichever kind it fits. */
const powerLevel = once(
  (): z.ZodMiniType<PowerLevel, PowerLevel | PowerLevel['value']> =>
    preprocess(
      (raw) => {
        const level = isObject(raw) ? raw : { value: raw };
        const isNumber = z.safeParse(number(), level.value).success;
        return { '@type': isNumber ? 'IntegralPowerLevel' : 'EnumeratedPowerLevel', ...level };
      },
      z.discriminatedUnion(
        '@type',
        [
          z.object({ '@type': z.literal('EnumeratedPowerLevel'), value: oneOf(['LOW', 'MEDIUM', 'HIGH']) }),
          z.object({ '@type': z.literal('IntegralPowerLevel'), value: number() }),
        ],
        'must be EnumeratedPowerLevel or IntegralPowerLevel',
      ),
    ),
);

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
      cookingPowerLevel: z.optional(z.looseObject({ value: z.union([z.string(), z.number()]) })),
    },
    AdjustCookTime: { cookTimeDelta: durationDelta() },
  }),
  desires: {
    CookByTime: (request) => {
      const { cookTime, cookingPowerLevel } = request.payload;
      return {
        ...desiredModeAndFood(request),
        ...(request.has('requestedCookTime') && { requestedCookTime: cookTime }),
        ...(request.has('cookingPowerLevel') &&
          ifStorable('cookingPowerLevel', powerLevel(), cookingPowerLevel)),
      };
    },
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
