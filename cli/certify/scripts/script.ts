import type { Limits } from '../../../protocol/alexa/capabilities/definition.ts';
import type { Capability } from '../../../protocol/alexa/device.ts';
import type { Json, JsonObject } from '../../../protocol/json.ts';

/** A directive, as its name and payload. */
export type Step = readonly [name: string, payload?: JsonObject];

/** One capability of one device, before any directive is sent. Properties are looked up by Alexa's name. */
export interface InitialState {
  readonly capability: Capability;
  value(property: string): Json | undefined;
  limits(property: string): Limits | undefined;
}

/** How to try one interface. A step that the device does not declare is dropped. */
export interface Script {
  /** Every kind of directive, with values that make the device move. */
  steps(found: InitialState): readonly Step[];
  /** By property: the directive that restores a value. A change to a property without one cannot be undone. */
  readonly restore?: Readonly<Record<string, (value: Json) => Step | undefined>>;
  /** A device with this interface gets no directive without `--risky`, except the `readOnly` ones. */
  readonly isRisky?: boolean;
  /** The directives that change nothing, and so are safe on any device. */
  readonly readOnly?: readonly string[];
  /** Its steps make the device safe, so they come last, even in a run that is cut short. */
  readonly runsLast?: boolean;
}

/** A value well away from the present one, so that a device with coarse steps moves too. */
export function farFrom(present: Json | undefined, { min, max }: Limits, precision = 1): number {
  const share = Number(present) > (min + max) / 2 ? 0.25 : 0.75;
  return Number((min + Math.round(((max - min) * share) / precision) * precision).toFixed(10));
}

export function otherThan<T>(present: unknown, choices: readonly T[]): T | undefined {
  return choices.find((choice) => choice !== present) ?? choices[0];
}

/** A member of each entry of a capability's list, such as the `name` of each of its `inputs`. */
export function each(list: unknown, member: string): Json[] {
  return Array.isArray(list) ? list.map((entry) => entry?.[member] ?? entry) : [];
}

/** For a directive whose payload names the value as the property does. */
export const setBy = (name: string, property: string): Script['restore'] => ({
  [property]: (value) => [name, { [property]: value }],
});

/** Two directives without a payload, each of which leads to one value. */
export function either(property: string, names: Readonly<Record<string, string>>): Script {
  const stepTo = (value: Json): Step | undefined => {
    const name = names[String(value)];
    return name === undefined ? undefined : [name];
  };
  return {
    // The one that moves the device comes first.
    steps: ({ value }) =>
      Object.entries(names)
        .toSorted(([a], [b]) => Number(a === value(property)) - Number(b === value(property)))
        .map(([, name]) => [name]),
    restore: { [property]: stepTo },
  };
}

export const fixed = (...steps: Step[]): Script => ({ steps: () => steps });

/** The scripts of some interfaces, by their names after `Alexa.`. */
export type Scripts = Readonly<Record<string, Script>>;
