import * as z from 'zod/mini';
import type { Limits } from './definition.ts';
import { once } from './once.ts';
import { number, oneOf, preprocess } from './values.ts';

const SCALES = ['CELSIUS', 'FAHRENHEIT', 'KELVIN'] as const;
export type Scale = (typeof SCALES)[number];
export type Temperature = { readonly value: number; readonly scale: Scale };
export type TemperatureRange = Limits & { readonly scale: Scale };

const DEGREES_PER_KELVIN: Readonly<Record<Scale, number>> = { CELSIUS: 1, FAHRENHEIT: 1.8, KELVIN: 1 };
const FREEZING_POINT: Readonly<Record<Scale, number>> = { CELSIUS: 0, FAHRENHEIT: 32, KELVIN: 273.15 };

export const scale = once((): z.ZodMiniType<Scale, Scale> => {
  const fromLetter = (raw: unknown): unknown =>
    (typeof raw === 'string' && SCALES.find((name) => name[0] === raw.replace('°', '').toUpperCase())) || raw;
  return preprocess(fromLetter, oneOf(SCALES));
});

export const temperature = once(
  (): z.ZodMiniType<Temperature, Temperature> =>
    z.object(
      { value: number(), scale: scale() },
      'must be a temperature such as {"value": 20, "scale": "CELSIUS"}',
    ),
);

/** A temperature in `range`, whichever scale each is in. */
export function temperatureWithin(range: TemperatureRange): z.ZodMiniType<Temperature, Temperature> {
  const message = `must be from ${range.min} to ${range.max} ${range.scale}`;
  return temperature().check(z.refine((given) => isWithin(given, range), message));
}

/** What a thermometer can read. */
export function measuredTemperature(): z.ZodMiniType<Temperature, Temperature> {
  return temperature().check(
    z.refine<Temperature>((value) => convert(value, 'KELVIN') >= 0, 'must not be below absolute zero'),
  );
}

export function isWithin({ value, scale }: Temperature, range: TemperatureRange): boolean {
  const { min, max } = convertRange(range, scale);
  return value >= min && value <= max;
}

export function convert({ value, scale: from }: Temperature, to: Scale): number {
  if (from === to) return value;
  const celsius = (value - FREEZING_POINT[from]) / DEGREES_PER_KELVIN[from];
  return rounded(celsius * DEGREES_PER_KELVIN[to] + FREEZING_POINT[to], to);
}

/** A difference has no offset: 9 °F warmer is 5 °C warmer. */
export function convertDifference({ value, scale: from }: Temperature, to: Scale): number {
  return from === to ? value : rounded((value / DEGREES_PER_KELVIN[from]) * DEGREES_PER_KELVIN[to], to);
}

export function convertRange({ min, max, scale }: TemperatureRange, to: Scale): TemperatureRange {
  return { min: convert({ value: min, scale }, to), max: convert({ value: max, scale }, to), scale: to };
}

// No thermostat is finer than a tenth of a degree. Kelvin keeps hundredths, for its offset of 273.15.
function rounded(value: number, to: Scale): number {
  return Number(value.toFixed(to === 'KELVIN' ? 2 : 1)) + 0;
}
