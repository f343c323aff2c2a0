import * as z from 'zod/mini';
import { isObject } from '../../json.ts';
import { oneOfOrNewer } from './extensible.ts';
import { once } from './once.ts';
import { resources } from './resources.ts';
import { numberFrom, numberThat, oneOf, preprocess, text, wholeNumberFrom } from './values.ts';

const UNITS = {
  Volume: `LITER MILLILITER METRIC_CUP METRIC_TEASPOON UK_TABLESPOON AU_TABLESPOON CUBIC_CENTIMETER CUBIC_METER
    UK_GALLON UK_QUART UK_PINT UK_CUP UK_GILL UK_FLUID_OUNCE UK_FLUID_DRAM CUBIC_INCH CUBIC_FOOT CUBIC_YARD
    US_FLUID_GALLON US_FLUID_QUART US_FLUID_PINT US_FLUID_CUP US_FLUID_OUNCE US_GILL US_TABLESPOON US_TEASPOON
    US_DRAM US_DRY_GALLON US_DRY_QUART US_DRY_PINT`,
  Weight: 'KILOGRAM GRAM MILLIGRAM MICROGRAM METRIC_POUND POUND OUNCE DRAM',
};

type Measurement = { '@type': 'Count' | 'Percentage' } | { '@type': keyof typeof UNITS; unit: string };

type Amount = { '@type': Measurement['@type']; value: number; unit?: string };

/** How a consumable is declared, whether its level or its use is measured. */
export const consumable = once(() => ({
  capabilityResources: resources(),
  configuration: z.looseObject({
    measurement: z.discriminatedUnion(
      '@type',
      [
        z.strictObject({ '@type': z.enum(['Count', 'Percentage']) }),
        z.strictObject({ '@type': z.literal('Volume'), unit: unitOf('Volume') }),
        z.strictObject({ '@type': z.literal('Weight'), unit: unitOf('Weight') }),
      ],
      'must be an object whose @type is Count, Percentage, Volume or Weight',
    ),
    // Amazon's page lets a maker add the id later, in an AddOrUpdateReport.
    replenishment: z.optional(z.looseObject({ '@type': z.literal('DashReplenishmentId'), value: text() })),
  }),
}));

/** An amount of the declared kind. A bare number is in the declared unit. */
export function amountIn(measurement: Measurement): z.ZodMiniType<Amount, Partial<Amount> | number> {
  const type = measurement['@type'];
  const amount = type === 'Count' ? wholeNumberFrom(0, 2 ** 31 - 1) : numberThat(z.nonnegative());
  const level = { '@type': oneOf([type]), value: type === 'Percentage' ? numberFrom(0, 100) : amount };
  return preprocess(
    (raw) => ({ ...measurement, ...(isObject(raw) ? raw : { value: raw }) }),
    z.strictObject('unit' in measurement ? { ...level, unit: unitOf(measurement['@type']) } : level),
  ) as z.ZodMiniType<Amount, Amount>;
}

function unitOf(type: keyof typeof UNITS): z.ZodMiniType<string, string> {
  const ofOtherKind = UNITS[type === 'Volume' ? 'Weight' : 'Volume'];
  return oneOfOrNewer(UNITS[type].split(/\s+/), ofOtherKind.split(/\s+/));
}
