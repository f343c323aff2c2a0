import * as z from 'zod/mini';
import { AlexaError } from '../errors.ts';
import {
  ASK_THE_DEVICE,
  type Declared,
  type Handler,
  type Limits,
  type PropertyDefinition,
} from './definition.ts';
import { wholeNumberFrom } from './values.ts';

export const PERCENT: Limits = { min: 0, max: 100 };

export function clamp(value: number, { min, max }: Limits): number {
  return Math.min(Math.max(value, min), max);
}

/**
 * Checks a value that a customer sets outright. Only a relative adjustment is clamped.
 *
 * @throws AlexaError `VALUE_OUT_OF_RANGE`
 */
export function within(value: number, { min, max }: Limits): number {
  if (value >= min && value <= max) return value;
  const validRange = { minimumValue: min, maximumValue: max };
  throw new AlexaError('VALUE_OUT_OF_RANGE', `The value must be from ${min} to ${max}.`, { validRange });
}

/** Adds without floating-point noise: 0.1 and 0.2 make 0.3. */
export function sum(a: number, b: number): number {
  return Number((a + b).toFixed(10));
}

/**
 * Whether `to` is a whole number of steps from `from`. It computes in decimal, as `0.3 % 0.1` is not 0 in floating
 * point.
 */
export function isOnGrid(from: number, to: number, step: number): boolean {
  const decimals = [from, to, step].map((value) => {
    const [digits = '', exponent] = value.toExponential().split('e');
    const places = digits.split('.')[1]?.length ?? 0;
    return { digits: BigInt(digits.replace('.', '')), exponent: Number(exponent) - places };
  });
  const finest = Math.min(...decimals.map(({ exponent }) => exponent));
  const [start = 0n, end = 0n, size = 1n] = decimals.map(
    ({ digits, exponent }) => digits * 10n ** BigInt(exponent - finest),
  );
  return (end - start) % size === 0n;
}

export function minBelowMax(): z.core.$ZodCheck<Limits> {
  return z.refine<Limits>(({ min, max }) => min <= max, 'must not have min above max');
}

type Level = Required<Pick<PropertyDefinition<unknown, z.ZodMiniType<number, number>>, 'value' | 'limits'>>;

/** A whole number in Alexa's `range`, which a device's `limits` may narrow. */
export function levelProperty(range: Limits): Level {
  const bound = (fallback: number): z.ZodMiniType<number> =>
    z._default(wholeNumberFrom(range.min, range.max), fallback);
  return {
    value: (_capability, { min, max } = range) => wholeNumberFrom(min, max),
    limits: () => z.strictObject({ min: bound(range.min), max: bound(range.max) }).check(minBelowMax()),
  };
}

/** Sets `property` to the payload's member of the same name. */
export function setLevel<K extends string>(property: K): Handler<Declared, Record<K, number>> {
  return ({ payload, limits }) => ({
    [property]: Math.round(within(payload[property], limits(property) ?? PERCENT)),
  });
}

/** Moves `property` by the payload's member `delta`. */
export function adjustLevel<K extends string>(
  property: string,
  delta: K,
): Handler<Declared, Record<K, number>> {
  return ({ payload, need, current, limits }) => {
    need(property);
    const level = current<number>(property);
    if (level === undefined) return ASK_THE_DEVICE;
    return { [property]: clamp(Math.round(level + payload[delta]), limits(property) ?? PERCENT) };
  };
}
