import * as z from 'zod/mini';
import { isObject } from '../../json.ts';
import { COOKING_MODES } from './cooking-modes.ts';
import { duration } from './duration.ts';
import type { OrNewer } from './extensible.ts';
import { oneOfOrNewer } from './extensible.ts';
import { once } from './once.ts';
import type { TemperatureRange } from './temperature.ts';
import { flag, listOf, number, preprocess, text, timestamp } from './values.ts';

// What Alexa.Cooking and its controllers share.
// https://developer.amazon.com/docs/device-apis/alexa-cooking.html

type Mode = (typeof COOKING_MODES)[number];
export type CookingMode<M = Mode> = M | { value: M; customName?: string };
type PowerLevel<Named = 'LOW' | 'MEDIUM' | 'HIGH'> =
  { '@type': 'EnumeratedPowerLevel'; value: Named } | { '@type': 'IntegralPowerLevel'; value: number };
type GivenPowerLevel = PowerLevel<OrNewer<'LOW' | 'MEDIUM' | 'HIGH'>>;

export const COOKING = 'Alexa.Cooking';
/** From a freezer to a pizza oven, for an appliance that gives no `limits`. */
export const COOKING_RANGE: TemperatureRange = { min: -30, max: 600, scale: 'CELSIUS' };

/** A mode is stored as a string, or as an object if it has a `customName`. */
export const cookingMode = once((): z.ZodMiniType<CookingMode, CookingMode<OrNewer<Mode>>> => {
  const mode = oneOfOrNewer(COOKING_MODES);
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

/** A bare value is a level of whichever kind it fits. */
export const powerLevel = once(
  (): z.ZodMiniType<PowerLevel, GivenPowerLevel | GivenPowerLevel['value']> =>
    preprocess(
      (raw) => {
        const level = isObject(raw) ? raw : { value: raw };
        const isNumber = z.safeParse(number(), level.value).success;
        return { '@type': isNumber ? 'IntegralPowerLevel' : 'EnumeratedPowerLevel', ...level };
      },
      z.discriminatedUnion(
        '@type',
        [
          z.object({
            '@type': z.literal('EnumeratedPowerLevel'),
            value: oneOfOrNewer(['LOW', 'MEDIUM', 'HIGH']),
          }),
          z.object({ '@type': z.literal('IntegralPowerLevel'), value: number() }),
        ],
        'must be EnumeratedPowerLevel or IntegralPowerLevel',
      ),
    ),
);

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
