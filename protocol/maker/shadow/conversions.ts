import { ownMember } from '../../alexa/capabilities/definition.ts';
import { convert, type Scale, type Temperature } from '../../alexa/capabilities/temperature.ts';
import { number } from '../../alexa/capabilities/values.ts';
import type { Capability } from '../../alexa/device.ts';
import { AlexaError } from '../../alexa/errors.ts';
import { InvalidInput, parseInput } from '../../invalid-input.ts';
import { isObject, type Json } from '../../json.ts';
import type { ColorPart, ShadowKey, ShadowRange } from './keys.ts';
import { isMissing, type Path, stepsOf, valueAt } from './members.ts';

/** Converts one state key's value to the values at `paths` in a shadow, and back. */
export interface Conversion {
  readonly paths: readonly Path[];
  /** @throws InvalidInput if the shadow's values do not fit the mapping. */
  read(values: readonly unknown[]): unknown;
  /** @throws AlexaError if the shadow has no form for this value. */
  write(value: Json): readonly Json[];
}

type OfOneMember = { read(value: unknown): unknown; write(value: Json): Json };
type Color = { readonly hue: number; readonly saturation: number; readonly brightness: number };

export function conversionOf(key: string, entry: ShadowKey = {}, capability?: Capability): Conversion {
  const { hue, saturation, brightness, red, green, blue } = entry;
  if (hue && saturation) return hsb(hue, saturation, brightness);
  if (red && green && blue) return rgb([red, green, blue]);
  const { read, write } = ofOneMember(key, entry, capability);
  return {
    paths: [stepsOf(entry.path ?? [key])],
    read: ([value]) => read(value),
    write: (value) => [write(value)],
  };
}

/** Adds the member of a key's `mode`. Without it, a lamp that is white would seem to have its last colour already. */
export function inMode(conversion: Conversion, mode: ShadowKey['mode']): Conversion {
  if (!mode) return conversion;
  return {
    paths: [stepsOf(mode.path), ...conversion.paths],
    read([current, ...values]) {
      if (isMissing(current)) return undefined;
      return current === mode.value ? conversion.read(values) : null;
    },
    write: (value) => [mode.value, ...conversion.write(value)],
  };
}

function ofOneMember(key: string, entry: ShadowKey, capability: Capability | undefined): OfOneMember {
  if (entry.values) return listed(key, entry.values);
  if (entry.scale) return degrees(entry.scale, entry);
  if (!entry.range) return { read: (value) => value, write: (value) => value };
  const supported = valueAt(capability, ['configuration', 'supportedRange']);
  const { minimumValue = 0, maximumValue = 100, precision = 1 } = isObject(supported) ? supported : {};
  const alexaRange = entry.alexaRange ?? [Number(minimumValue), Number(maximumValue)];
  // `precision` is only the step of "raise" and "lower": a blind with 10 can still stand at 35.
  const step = Number.isInteger(precision) ? 1 : Number(precision);
  return linear(gridOf(entry.range, entry.step), gridOf(alexaRange, step));
}

function listed(key: string, values: NonNullable<ShadowKey['values']>): OfOneMember {
  return {
    read(raw) {
      const found = Object.entries(values).find(([, forms]) => [forms].flat().some((form) => form === raw));
      if (!found) throw InvalidInput.at('', 'is not among its `values`');
      return found[0];
    },
    write(value) {
      const [form] = [ownMember(values, String(value))].flat();
      if (form === undefined) throw new AlexaError('INVALID_VALUE', `The shadow has no such ${key}.`);
      return form;
    },
  };
}

function degrees(scale: Scale, { multiplier = 1, ...entry }: ShadowKey): OfOneMember {
  // Firmware in Fahrenheit mostly has whole degrees. It would round 71.6, and so never agree.
  const step = entry.step ?? (multiplier > 1 || scale === 'FAHRENHEIT' ? 1 : 0.1);
  return {
    read: (raw) => ({ value: exact(numberIn(raw) / multiplier), scale }),
    write: (value) => exact(Math.round((convert(value as Temperature, scale) * multiplier) / step) * step),
  };
}

const numberIn = (raw: unknown): number => parseInput(number(), raw, '', '');

/** Drops the noise of binary fractions. Adding 0 turns -0 into 0. */
const exact = (value: number): number => Number(value.toFixed(9)) + 0;

/** The numbers from `from` to `to`, in steps. */
interface Grid {
  readonly from: number;
  readonly to: number;
  readonly step: number;
}

function gridOf([from = 0, to = 0]: ShadowRange, step?: number): Grid {
  const span = Math.abs(to - from);
  const isWhole = Number.isInteger(from) && Number.isInteger(to) && span > 1;
  return { from, to, step: step ?? (isWhole ? 1 : span / 1000) };
}

/** Only the start of a range maps to the start of the other, so a lamp at its dimmest is never rounded to off. */
function rescale(value: number, source: Grid, { from, to, step }: Grid): number {
  const fraction = (value - source.from) / (source.to - source.from);
  const span = Math.abs(to - from);
  const distance = fraction > 0 ? Math.max(1, Math.round((fraction * span) / step)) * step : 0;
  return exact(from + Math.sign(to - from) * (fraction >= 1 ? span : Math.min(distance, span)));
}

const isOn = ({ from, to }: Grid, value: number): boolean => (value - from) * (value - to) <= 0;

function linear(shadow: Grid, alexa: Grid): { read(raw: unknown): number; write(value: Json): number } {
  return {
    read(raw) {
      const value = numberIn(raw);
      if (!isOn(shadow, value)) throw InvalidInput.at('', 'is outside its `range`');
      return rescale(value, shadow, alexa);
    },
    write: (value) => rescale(Number(value), alexa, shadow),
  };
}

const HUE = { from: 0, to: 360, step: 0.1 };
const FRACTION = { from: 0, to: 1, step: 0.0001 };

function ofParts(parts: readonly (readonly [ColorPart, alexa: Grid, byDefault: ShadowRange])[]): {
  paths: Path[];
  read(values: readonly unknown[]): number[];
  write(values: readonly number[]): number[];
} {
  const each = parts.map(([{ range, step }, alexa, byDefault]) =>
    linear(gridOf(range ?? byDefault, step), alexa),
  );
  return {
    paths: parts.map(([{ path }]) => stepsOf(path)),
    read: (values) => each.map(({ read }, index) => read(values[index])),
    write: (values) => each.map(({ write }, index) => write(values[index] ?? 0)),
  };
}

function hsb(hue: ColorPart, saturation: ColorPart, brightness: ColorPart | undefined): Conversion {
  const parts = ofParts([
    [hue, HUE, [0, 360]],
    [saturation, FRACTION, [0, 1]],
    ...(brightness ? [[brightness, FRACTION, [0, 1]] as const] : []),
  ]);
  return {
    paths: parts.paths,
    read(values) {
      const [hue, saturation, brightness = 1] = parts.read(values);
      return { hue, saturation, brightness };
    },
    write(value) {
      const { hue, saturation, brightness } = value as Color;
      return parts.write([hue, saturation, brightness]);
    },
  };
}

/** @see https://en.wikipedia.org/wiki/HSL_and_HSV#Color_conversion_formulae */
function rgb(channels: readonly ColorPart[]): Conversion {
  const parts = ofParts(channels.map((channel) => [channel, FRACTION, [0, 255]]));
  return {
    paths: parts.paths,
    read(values) {
      const [red = 0, green = 0, blue = 0] = parts.read(values);
      const brightness = Math.max(red, green, blue);
      const chroma = brightness - Math.min(red, green, blue);
      if (chroma === 0) return { hue: 0, saturation: 0, brightness };
      const [start, lean] =
        brightness === red
          ? [360, green - blue]
          : brightness === green
            ? [120, blue - red]
            : [240, red - green];
      const hue = Number(((start + (60 * lean) / chroma) % 360).toFixed(1));
      return { hue, saturation: Number((chroma / brightness).toFixed(4)), brightness };
    },
    write(value) {
      const { hue, saturation, brightness } = value as Color;
      const channel = (offset: number): number => {
        const sector = (offset + hue / 60) % 6;
        return exact(brightness * (1 - saturation * Math.max(0, Math.min(sector, 4 - sector, 1))));
      };
      return parts.write([5, 3, 1].map(channel));
    },
  };
}
