// The vocabulary of the files in cases/, which runner.ts sends. In an expected payload, a RegExp matches a string.

type Values = Record<string, unknown>;

export interface Setup {
  /** In place of the interface's usual device. Its usual state then does not apply. */
  capabilities?: unknown[];
  limits?: Values;
  /** Laid over the usual state. */
  state?: Values;
}

export interface DirectiveCase extends Setup {
  title: string;
  name: string;
  payload: Values;
  instance?: string;
  /** Posted after the device was stored and before the directive. */
  posted?: Values;
  /** What the device cloud answers. Without it, it only applies `desired`. */
  maker?: { state?: Values; payload?: Values; error?: Values };
  /** Absent: the command has none. */
  desired?: Values;
  /** Where it is not a plain `Alexa.Response`. Its namespace is the interface's. */
  answer?: { name: string; payload: Values; header?: Values };
  /** Unless there is a `maker`, nothing may reach the device cloud. */
  error?: { type: string; namespace: string; details?: Values };
}

export interface StateCase extends Setup {
  key: string;
  posted: unknown;
  /** The property as Alexa is told it. */
  reported?: { name: string; value: unknown };
  refused?: RegExp;
}

export interface DiscoveryCase {
  title: string;
  capability: unknown;
  /** Members of the capability that Alexa discovers. */
  discovered?: Values;
  /** Without it, there is no warning. */
  warned?: RegExp;
  refused?: RegExp;
}

export interface EventCase extends Setup {
  title: string;
  posted: Values & { name: string };
  sent?: { header: Values; payload: Values };
  refused?: RegExp;
}

export interface InterfaceCases {
  /** The usual device. */
  capabilities: unknown[];
  state?: Values;
  instance?: string;
  /** The other capabilities of the device in each discovery case. */
  beside?: unknown[];
  discovery: DiscoveryCase[];
  states?: StateCase[];
  directives?: DirectiveCase[];
  events?: EventCase[];
}

type More = Partial<DirectiveCase>;

export const carriesOut = (title: string, name: string, payload: Values, desired?: Values, more?: More) =>
  ({ title, name, payload, desired, ...more }) satisfies DirectiveCase;

export const fails = (
  title: string,
  name: string,
  payload: Values,
  type: string,
  more?: More & ErrorMore,
) => {
  const { namespace = 'Alexa', details, ...rest } = more ?? {};
  return { title, name, payload, error: { type, namespace, details }, ...rest } satisfies DirectiveCase;
};
type ErrorMore = { namespace?: string; details?: Values };

export const failsWithoutCapability = (name: string, payload: Values = {}) =>
  fails('is refused by a device without the capability', name, payload, 'INVALID_DIRECTIVE', {
    capabilities: ['MotionSensor'],
  });

export const failsOutOfRange = (name: string, payload: Values, [min, max]: number[], more?: More) =>
  fails(`refuses ${JSON.stringify(payload)} with the range`, name, payload, 'VALUE_OUT_OF_RANGE', {
    details: { validRange: { minimumValue: min, maximumValue: max } },
    ...more,
  });

/** The directive is relative to a value that is unknown: there is no `desired`, and the device's word is reported. */
export const asksTheDevice = (name: string, payload: Values, state: Values) =>
  carriesOut('asks the device when the value is unknown', name, payload, undefined, {
    state: Object.fromEntries(Object.keys(state).map((key) => [key, null])),
    maker: { state },
  });

export const reports = (key: string, posted: unknown, value: unknown, more?: Setup & { name?: string }) => {
  const { name = key, ...setup } = more ?? {};
  return { key, posted, reported: { name, value }, ...setup } satisfies StateCase;
};

export const refuses = (key: string, posted: unknown, refused: RegExp, setup?: Setup) =>
  ({ key, posted, refused, ...setup }) satisfies StateCase;

export const discovers = (title: string, capability: unknown, discovered: Values) =>
  ({ title, capability, discovered }) satisfies DiscoveryCase;

export const warns = (title: string, capability: unknown, warned: RegExp, discovered?: Values) =>
  ({ title: `${title}, with a warning`, capability, warned, discovered }) satisfies DiscoveryCase;

export const rejects = (title: string, capability: unknown, refused: RegExp) =>
  ({ title, capability, refused }) satisfies DiscoveryCase;

export const supporting = (...names: string[]) => ({ supported: names.map((name) => ({ name })) });

/** The discovery cases of an interface that needs only its name. */
export const byNameAlone = (name: string, ...properties: string[]): DiscoveryCase[] => [
  discovers('its name alone', name, {
    version: '3',
    properties:
      properties.length > 0
        ? { ...supporting(...properties), retrievable: true, proactivelyReported: true }
        : undefined,
  }),
  warns('an instance', { interface: name, instance: 'Left' }, /instance: was left out/, {
    instance: undefined,
  }),
  rejects('a version that is no number', { interface: name, version: 'v3' }, /version: must be a version/),
];

export const called = (text: string) => ({
  friendlyNames: [{ '@type': 'text', value: { text, locale: 'en-US' } }],
});

export const COOKER = { interface: 'Cooking', configuration: { supportedCookingModes: ['BAKE', 'OFF'] } };

export const celsius = (value: number) => ({ value, scale: 'CELSIUS' });
export const fahrenheit = (value: number) => ({ value, scale: 'FAHRENHEIT' });
export const kelvin = (value: number) => ({ value, scale: 'KELVIN' });
