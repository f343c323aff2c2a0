// How a maker describes a device's shadow. Types only, so that naming them loads no code.

/** A member's place below `reported` and `desired`: `'relay.on'`, or `['relay', 'on']` if a name has a dot. */
export type ShadowPath = string | readonly string[];

type ShadowScalar = string | number | boolean;

/** The two ends of a linear range. The first may be the higher, as for a blind on which 0 is open. */
export type ShadowRange = readonly number[];

/** A member that holds one part of a colour. */
export type ColorPart = {
  readonly path: ShadowPath;
  /** @default - `[0, 360]` for `hue`, `[0, 1]` for `saturation` and `brightness`, and `[0, 255]` for the others */
  readonly range?: ShadowRange;
  /** @default - as for a key's `range` */
  readonly step?: number;
};

/** Where one state key is in a shadow, and in which form. It takes at most one of `values`, `range` and `scale`. */
export type ShadowKey = {
  /** @default - one member with the key's name */
  readonly path?: ShadowPath;
  /** The shadow's value for each of Alexa's. Of a list, the first is written and all are read. */
  readonly values?: Readonly<Record<string, ShadowScalar | readonly ShadowScalar[]>>;
  /** The shadow's numbers at the two ends of `alexaRange`. */
  readonly range?: ShadowRange;
  /** @default - a RangeController's `supportedRange`, or else `[0, 100]` */
  readonly alexaRange?: ShadowRange;
  /** The shadow has a temperature as a bare number in this scale. */
  readonly scale?: 'CELSIUS' | 'FAHRENHEIT' | 'KELVIN';
  /**
   * With `scale`: 10 if the shadow has 215 for 21.5 degrees.
   *
   * @default 1
   */
  readonly multiplier?: number;
  /**
   * With `range` or `scale`: the firmware takes only multiples of this, in the shadow's units.
   *
   * @default - 1 with a `multiplier`, in Fahrenheit, or for a `range` of whole numbers over 1 apart. Otherwise 0.1 of a
   *   degree, or 0.001 of the range.
   */
  readonly step?: number;
  /** A colour as `hue`, `saturation` and perhaps `brightness`, or as `red`, `green` and `blue`. */
  readonly hue?: ColorPart;
  readonly saturation?: ColorPart;
  readonly brightness?: ColorPart;
  readonly red?: ColorPart;
  readonly green?: ColorPart;
  readonly blue?: ColorPart;
  /**
   * The key counts only while another member has this value, as a lamp's colour does in its colour mode. A command
   * writes that member too, and in any other mode the key is unknown. Not for `powerState`, `brightness` or
   * `connectivity`.
   */
  readonly mode?: { readonly path: ShadowPath; readonly value: ShadowScalar };
};

/** By state key. A key that is not listed has Alexa's name and value in the shadow. */
export type ShadowKeys = Readonly<Record<string, ShadowKey>>;

export type ShadowAddress = {
  readonly thing: string;
  /** Absent for the classic shadow. */
  readonly name?: string;
};

/** A device's shadow, as it is stored. Each of its `keys` replaces the deployment's entry for that key. */
export type DeviceShadow = ShadowAddress & { readonly keys?: ShadowKeys };

export interface ShadowSettings {
  readonly keys: ShadowKeys;
  readonly thingPrefix?: string;
  readonly presence: boolean;
}
