import * as z from 'zod/mini';
import { isObject, type JsonObject } from '../../json.ts';
import { oneOfOrNewer } from './extensible.ts';
import { once } from './once.ts';
import { jsonUpTo, number, preprocess, text, unwrapped } from './values.ts';

const CATEGORIES = `BEEF BEVERAGE CHICKEN FISH MEAT PIZZA POPCORN PORK POTATO SHRIMP SOUP STEAK TURKEY VEGETABLE WATER`;
const STATES = `BRINED CANNED CHILLED COLD_SMOKED DEFROSTED DRIED EMULSIFIED FREEZE_DRIED FRESH FROZEN
  MELTED REFRIGERATED ROOM_TEMPERATURE SMOKED WHIPPED`;
const LENGTHS = `METER KILOMETER CENTIMETER MILLIMETER INCH SPAN FOOT YARD MILE`;
const DONENESS = `AL_DENTE CREAMY CRISPY DRY FIRM FLAKY HARD JUICY MEDIUM MEDIUM_RARE MEDIUM_WELL MOIST OPAQUE
  OVERCOOKED RARE RUNNY SMOOTH SOFT SPRINGY SUCCULENT TENDER UNDERCOOKED VELVETY WELL_DONE`;
const MAX_QUANTITY_BYTES = 500;

const enumOf = (words: string): z.ZodMiniType<string, string> => oneOfOrNewer(words.split(/\s+/));

/** What is being cooked. A plain string is taken as its `foodName`. */
export const foodItem = once(() =>
  preprocess(
    (raw) => (typeof raw === 'string' ? { foodName: raw } : raw),
    z.object({
      foodName: text(),
      foodCategory: z.optional(enumOf(CATEGORIES)),
      foodQuantity: z.optional(
        z.pipe(jsonUpTo(MAX_QUANTITY_BYTES), z.custom<JsonObject>(isObject, 'must be an object')),
      ),
      foodState: z.optional(enumOf(STATES)),
      foodThickness: z.optional(z.object({ value: number(), unit: enumOf(LENGTHS) })),
    }),
  ),
);

export const doneness = once(() => unwrapped(enumOf(DONENESS)));
