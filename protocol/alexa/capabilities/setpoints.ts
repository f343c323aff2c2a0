import * as z from 'zod/mini';
import { isObject } from '../../json.ts';
import { AlexaError } from '../errors.ts';
import type { Limits, PropertyDefinition, Request } from './definition.ts';
import { clamp, minBelowMax, sum } from './ranges.ts';
import {
  convert,
  convertRange,
  isWithin,
  type Scale,
  scale,
  type Temperature,
  type TemperatureRange,
  temperature,
  temperatureWithin,
} from './temperature.ts';
import { number, preprocess } from './values.ts';

export const SETPOINTS = ['targetSetpoint', 'lowerSetpoint', 'upperSetpoint'] as const;
export type Setpoint = (typeof SETPOINTS)[number];
/** Values of setpoints, all in one scale. */
export type Degrees = readonly (readonly [Setpoint, number])[];

const ALEXAS_RANGE: TemperatureRange = { min: -100, max: 100, scale: 'CELSIUS' };
const NO_SCALE = 'is required, unless the same PUT has a temperature in its state';

type Settable = Required<
  Pick<
    PropertyDefinition<unknown, z.ZodMiniType<Temperature, Temperature>>,
    'value' | 'limits' | 'worthRemembering'
  >
>;

/** A temperature that a customer sets. A device's `limits` take the place of `defaultRange`. */
export function setpointProperty(defaultRange = ALEXAS_RANGE): Settable {
  return {
    value: (_capability, limits) => temperatureWithin(rangeFrom(limits, defaultRange)),
    limits: temperatureLimits,
    // Remember the last setpoint, so that the device's scale is still known while its setpoints are not.
    worthRemembering: (value) => value !== null,
  };
}

function temperatureLimits(state: readonly unknown[]): z.ZodMiniType<Limits> {
  const reported = state
    .filter(isObject)
    .map((value) => z.safeParse(scale(), value.scale).data)
    .find(Boolean);
  const limitScale = z.pipe(z.unknown().check(z.refine(Boolean, NO_SCALE)), scale() as z.ZodMiniType<Scale>);
  return preprocess(
    (raw) => (isObject(raw) ? inOneScale(raw, reported) : raw),
    z.strictObject({ min: number(), max: number(), scale: limitScale }).check(minBelowMax()),
  );
}

/** The scale in which the device last reported. */
export function scaleOfDevice(
  { current, remembered, limits }: Request,
  setpoints: readonly string[] = SETPOINTS,
  sensor = 'temperature',
): Scale | undefined {
  const temperatures = [...setpoints, sensor].map(current<Temperature>);
  const hints = [...temperatures, ...setpoints.map(remembered<Temperature>), ...setpoints.map(limits)];
  return hints.find(Boolean)?.scale as Scale | undefined;
}

/**
 * Converts a temperature that a customer set to the device's scale.
 *
 * @throws AlexaError `TEMPERATURE_VALUE_OUT_OF_RANGE`
 */
export function settable(
  request: Request,
  setpoint: string,
  asked: Temperature,
  to: Scale,
  defaultRange = ALEXAS_RANGE,
): number {
  const range = rangeFrom(request.limits(setpoint), defaultRange);
  // Rounding may carry a converted value just past a limit.
  if (isWithin(asked, range)) return clamp(convert(asked, to), convertRange(range, to));
  const { min, max, scale } = range;
  const validRange = { minimumValue: { value: min, scale }, maximumValue: { value: max, scale } };
  const message = `${setpoint} must be from ${min} to ${max} ${scale}.`;
  throw new AlexaError('TEMPERATURE_VALUE_OUT_OF_RANGE', message, { validRange });
}

/** The present values of `setpoints`, if all are known. */
export function degreesOf(
  { current }: Request,
  setpoints: readonly Setpoint[],
  to: Scale,
): Degrees | undefined {
  const known = setpoints.flatMap((setpoint) => {
    const value = current<Temperature>(setpoint);
    return value ? [[setpoint, convert(value, to)] as const] : [];
  });
  return known.length === setpoints.length ? known : undefined;
}

/** Moves setpoints together, as far as every one of them can go, so that the gap between them stays. */
export function shifted(request: Request, from: Degrees, delta: number, scale: Scale): Degrees {
  const rangeOf = (setpoint: Setpoint): Limits => convertRange(rangeFrom(request.limits(setpoint)), scale);
  const shift = from.reduce(
    (room, [setpoint, value]) => clamp(value + room, rangeOf(setpoint)) - value,
    delta,
  );
  return from.map(([setpoint, value]) => [setpoint, clamp(sum(value, shift), rangeOf(setpoint))]);
}

export function rangeFrom(limits: Limits | undefined, defaultRange = ALEXAS_RANGE): TemperatureRange {
  return (limits as TemperatureRange | undefined) ?? defaultRange;
}

/**
 * Converts both ends of a limit, each a number or a temperature, to one scale. With no scale given, the state's is
 * used.
 */
function inOneScale(limit: Readonly<Record<string, unknown>>, reported: Scale | undefined): unknown {
  const [min, max] = [limit.min, limit.max].map((end) => z.safeParse(temperature(), end).data);
  const common = z.safeParse(scale(), limit.scale).data ?? min?.scale ?? max?.scale ?? reported;
  if (!common) return limit;
  return {
    scale: common,
    ...limit,
    min: min ? convert(min, common) : limit.min,
    max: max ? convert(max, common) : limit.max,
  };
}
