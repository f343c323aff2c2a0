import type { Limits } from '../../../protocol/alexa/capabilities/definition.ts';
import { durationOf, secondsIn } from '../../../protocol/alexa/capabilities/duration.ts';
import {
  convertRange,
  type Scale,
  type Temperature,
} from '../../../protocol/alexa/capabilities/temperature.ts';
import { type Json, type JsonObject, tryParseJson } from '../../../protocol/json.ts';
import type { Choice, Input, Plain, Reading } from '../protocol.ts';
import { type Colour, fromHex, toHex } from './colour.ts';
import { inWords } from './wording.ts';

export type DirectiveCall = readonly [directive: string, payload?: JsonObject];

/** How the page shows and sets one property. */
export interface Control {
  readonly label?: string;
  readonly input: Input;
  /** Formats a value that is in Alexa's form. */
  read(value: Json): Reading;
  /** Gives the value in the state API's form. */
  toState(plain: Plain): Json;
  /** The directive that asks for a value, given in the state API's form. Absent where only the device sets it. */
  readonly ask?: (value: Json) => DirectiveCall | undefined;
}

const SYMBOLS: Readonly<Record<Scale, string>> = { CELSIUS: '°C', FAHRENHEIT: '°F', KELVIN: 'K' };
const ROOM: Limits = { min: -40, max: 100, scale: 'CELSIUS' };

export function onOff(on: Json, off: Json, words: readonly [string, string] = ['On', 'Off']): Control {
  return {
    input: { kind: 'switch' },
    read: (value) => ({ plain: value === on, text: words[value === on ? 0 : 1] }),
    toState: (plain) => (plain ? on : off),
  };
}

export function slider({ min, max }: Limits, unit: string, step = 1): Control {
  return {
    input: { kind: 'slider', min, max, step },
    read: (value) => ({ plain: Number(value), text: `${value}${unit}` }),
    toState: (plain) => plain,
  };
}

export function oneOf(options: readonly (string | Choice)[]): Control {
  const choices = options.map((each) =>
    typeof each === 'string' ? { value: each, label: inWords(each) } : each,
  );
  return {
    input: { kind: 'choice', choices },
    read: (value) => ({
      plain: String(value),
      text: choices.find((choice) => choice.value === value)?.label ?? String(value),
    }),
    toState: (plain) => plain,
  };
}

/** For a value that Alexa holds as the one member of an object. The state API takes it bare. */
export function wrappedIn(member: string, control: Control): Control {
  return { ...control, read: (value) => control.read((value as JsonObject)[member] ?? null) };
}

export function degrees(stored: Json | undefined, limits: Limits = ROOM): Control {
  const range = { ...limits, scale: limits.scale as Scale };
  const { scale } = (stored as Temperature | undefined) ?? range;
  const { min, max } = convertRange(range, scale);
  const step = scale === 'FAHRENHEIT' ? 1 : 0.5;
  return {
    input: { kind: 'number', min: Math.ceil(min / step) * step, max, step },
    read: (value) => {
      const temperature = value as Temperature;
      return { plain: temperature.value, text: `${temperature.value} ${SYMBOLS[temperature.scale]}` };
    },
    toState: (value) => ({ value, scale }),
  };
}

export const COLOUR: Control = {
  input: { kind: 'colour' },
  read: (value) => ({ plain: toHex(value as Colour), text: toHex(value as Colour) }),
  toState: (plain) => fromHex(String(plain)),
};

export const MINUTES: Control = {
  input: { kind: 'number', min: 1, max: 600, step: 1 },
  read: (value) => {
    const minutes = Number((secondsIn(String(value)) / 60).toFixed(1));
    return { plain: minutes, text: `${minutes} min` };
  },
  toState: (minutes) => durationOf(Number(minutes) * 60),
};

export const CHANNEL: Control = {
  input: { kind: 'text' },
  read: (value) => {
    const { number, callSign, affiliateCallSign, uri } = value as Record<string, string | undefined>;
    const name = callSign ?? affiliateCallSign;
    return { plain: number ?? name ?? '', text: [number, name].filter(Boolean).join(' ') || String(uri) };
  },
  toState: (plain): Json => (/^\d/.test(String(plain)) ? { number: plain } : { callSign: plain }),
};

/** For a property with no better control: its value as JSON, or as bare text. */
export const ANY_VALUE: Control = {
  input: { kind: 'text' },
  read: (value) => {
    const text = typeof value === 'string' ? value : JSON.stringify(value);
    return { plain: text, text };
  },
  toState: (plain) => (tryParseJson(String(plain)) as Json | undefined) ?? plain,
};
