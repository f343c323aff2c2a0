import type { Json, JsonObject } from '../json.ts';

export type Capability = JsonObject & {
  readonly type: 'AlexaInterface';
  readonly interface: string;
  readonly version: string;
  readonly instance?: string;
  readonly properties?: {
    readonly supported?: readonly { readonly name: string }[];
    readonly retrievable?: boolean;
    readonly proactivelyReported?: boolean;
    readonly nonControllable?: boolean;
  };
};

/** A discovery endpoint, complete and as Alexa receives it. */
export type Endpoint = JsonObject & {
  readonly endpointId: string;
  readonly friendlyName: string;
  readonly displayCategories: readonly string[];
  readonly relationships?: Readonly<Record<string, JsonObject>>;
  readonly cookie?: Readonly<Record<string, string>>;
  readonly capabilities: readonly Capability[];
};

/** A device as it was accepted: plain JSON, stored as it is. */
export interface Device {
  readonly endpoint: Endpoint;
  /** The device's own ranges, by state key, for which Alexa's discovery has no member. */
  readonly limits?: JsonObject;
  /** The device id has one owner, so storing it under one user takes it from any other. */
  readonly exclusive?: true;
  /** Its AWS IoT shadow. `false` for a device that has none, in a deployment whose devices have one by default. */
  readonly shadow?: { readonly thing: string; readonly name?: string; readonly keys?: JsonObject } | false;
}

/** Values by state key, in the state API's form. `null` means unknown. A Map, as keys are the maker's text. */
export type State = ReadonlyMap<string, Json>;

/** One property of one device. */
export interface PropertySlot {
  /** Its key in the state API. */
  readonly key: string;
  readonly namespace: string;
  readonly instance?: string;
  readonly name: string;
  /** False for a setting that is only stored. */
  readonly isDeclared: boolean;
  readonly retrievable: boolean;
  readonly proactivelyReported: boolean;
  /** Whether a reported change of it can start a customer's routine, or an announcement. */
  readonly isTrigger: boolean;
  /** The value until the device says otherwise. */
  readonly initial?: Json;
  /** Turns the stored value into Alexa's. */
  toAlexa(value: Json): Json;
  /** Whether a later directive may want this value back, as TurnOn wants the last brightness above 0. */
  worthRemembering(value: Json): boolean;
}

/** What is known of a device when a directive arrives. Both give `undefined` for an unknown value. */
export interface KnownState {
  current(key: string): Json | undefined;
  /** The last value for which `worthRemembering` was true. */
  remembered(key: string): Json | undefined;
}

/** What a directive asks of a device, given the device's state. */
export interface CommandPlan {
  /** Absent where the directive has no state, or is relative to an unknown value. */
  readonly desired?: State;
  readonly isRelativeToUnknown?: true;
  /** That unknown value is retrievable, so the maker's answer must carry `state`. */
  readonly needsState: boolean;
  /** Alexa takes a DeferredResponse for this directive. */
  readonly deferrable: boolean;
}

/** What a deployment fills in where a device leaves it out. */
export interface DeviceDefaults {
  readonly manufacturerName: string;
  readonly description?: string;
  readonly model?: string;
}
