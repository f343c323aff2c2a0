import type { InterfaceTypes } from '../../protocol/alexa/capabilities/definition.ts';
import type { JsonObject } from '../../protocol/json.ts';
import type { Command } from '../../protocol/maker/webhook.ts';
import type { Device } from '../types.ts';
import type { Checked, ForeignCapability, Input, InterfaceOf, KnownCapability } from './capabilities.ts';
import type { DesiredState, PostedState } from './state.ts';

type Described = { [K in keyof Device as string extends K ? never : K]: Device[K] };
type Limit = { min?: number; max?: number; scale?: 'CELSIUS' | 'FAHRENHEIT' | 'KELVIN' };

/** A device whose capabilities the compiler knows. */
export type DefinedDevice<C> = Omit<Described, 'capabilities' | 'state' | 'limits'> & {
  capabilities: C[];
  state?: NoInfer<PostedState<C>>;
  limits?: NoInfer<{ [Key in keyof PostedState<C>]?: Limit }>;
};

/**
 * Returns the device unchanged, typed so that `StateOf` and `CommandOf` follow from its capabilities. The state API
 * may still refuse it: the compiler cannot check ranges, or rules that span several members.
 */
export function defineDevice<const C extends KnownCapability | ForeignCapability>(
  device: DefinedDevice<C> & { capabilities: NoInfer<Checked<C>>[] },
): DefinedDevice<C> {
  return device;
}

type CapabilitiesOf<D extends Device> = D['capabilities'][number];

/** The state that may be posted for a device from `defineDevice`, or for any of a union of them. */
export type StateOf<D extends Device> = StateOfEach<D, CapabilitiesOf<D>>;

// A distributive conditional type, so that the compiler resolves it for a generic `D` as it does for `Device`.
// Otherwise a subclass or a test double of `StateClient` could not take a plain `StatePost`.
type StateOfEach<D extends Device, C> = D extends unknown
  ? string extends CapabilitiesOf<D>
    ? JsonObject
    : PostedState<C>
  : never;

/** The commands that a device from `defineDevice`, or any of a union of them, can get. */
export type CommandOf<D extends Device> =
  string extends CapabilitiesOf<D>
    ? Command
    : Omit<Command, 'interface' | 'name' | 'instance' | 'payload' | 'desired'> & {
        desired?: DesiredState<CapabilitiesOf<D>>;
      } & DirectivesOf<CapabilitiesOf<D>>;

type DirectivesOf<C> = C extends { properties: { nonControllable: true } }
  ? never
  : (C extends { instance: infer Instance extends string }
      ? { instance: Instance }
      : { instance?: undefined }) &
      ([InterfaceOf<C>] extends [never]
        ? { interface: C['interface' & keyof C]; name: string; payload: JsonObject }
        : KnownDirectives<InterfaceOf<C>>);

/** A payload is Alexa's own, and may have more members than are checked here. */
type KnownDirectives<O extends InterfaceTypes> = {
  [Name in keyof O['directives']]: {
    interface: O['namespace'];
    name: Name;
    payload: Input<O['directives'][Name]> & Readonly<Record<string, unknown>>;
  };
}[keyof O['directives']];
