import type * as z from 'zod/mini';
import type { Issue } from '../../invalid-input.ts';
import type { Json, JsonObject } from '../../json.ts';
import type { Capability } from '../device.ts';
import type { MessageContent } from '../messages.ts';

export type Shape = z.core.$ZodShape;
export type Parsed<S extends Shape> = z.output<z.ZodMiniObject<S>>;
type Shapes = Readonly<Record<string, Shape>>;
type Nothing = Record<never, never>;

/** A device's own range for one property. A temperature's has a `scale`. */
export type Limits = { readonly min: number; readonly max: number; readonly scale?: string };

/** What every completed capability has, whatever its interface. */
export type Declared = {
  readonly version: string;
  readonly instance?: string;
  readonly properties?: { readonly supported?: readonly { readonly name: string }[] };
};

export interface PropertyDefinition<C = Declared, V extends z.ZodMiniType<Json> = z.ZodMiniType<Json>> {
  /** Its state key, where that is neither its name nor its instance. */
  readonly key?: string;
  /** A wrong name that published skills use for this property. It is corrected, with a warning. */
  readonly misnamed?: string;
  /**
   * Whether a capability that lists no properties has this one.
   *
   * @default true
   */
  readonly byDefault?: false | ((capability: C) => boolean);
  /** Marks a customer's setting. It is stored even if the capability does not declare it, but then never reported. */
  readonly isSetting?: true;
  readonly initial?: Json;
  /** The schema of its value on this device. It accepts every spelling, and outputs the one that is stored. */
  readonly value: (capability: C, limits: Limits | undefined) => V;
  /** The schema of its entry in a device's `limits`, given the state in the same PUT. Absent if it takes no limits. */
  readonly limits?: (state: readonly unknown[]) => z.ZodMiniType<Limits>;
  /**
   * Converts a stored value to the form that Alexa is sent.
   *
   * @default - the value as it is
   */
  readonly toAlexa?: (value: Json) => Json;
  /** For a value that may be given in part: the whole, with the rest taken from the stored value. Neither is null. */
  readonly completed?: (given: Json, stored: Json) => Json;
  /** Whether a later directive may need this value back, as TurnOn needs the last brightness above 0. */
  readonly worthRemembering?: (value: Json) => boolean;
}

/**
 * A directive and the device that it is for. A property is looked up by Alexa's name for it: first in the addressed
 * capability, then in the capabilities that have no instance.
 */
export interface Request<C = Declared, P = unknown> {
  readonly capability: C;
  readonly payload: P;
  has(property: string): boolean;
  /** @throws AlexaError `INVALID_DIRECTIVE` if the device does not declare the property. */
  need(property: string): void;
  current<T extends Json>(property: string): T | undefined;
  remembered<T extends Json>(property: string): T | undefined;
  limits(property: string): Limits | undefined;
}

/** A handler's result when the directive is relative to a value that is not known. */
export const ASK_THE_DEVICE = Symbol('ask the device');

/**
 * The values that a directive asks for, by property name. One that the device cannot have is answered with
 * `INVALID_VALUE`. A side effect on a capability that the device lacks is dropped.
 */
export type Desired = JsonObject | typeof ASK_THE_DEVICE;
export type Handler<C = Declared, P = unknown> = (request: Request<C, P>) => Desired;

/** A directive that the maker has carried out, from which its response is built. */
export interface Outcome {
  /** The payload of the directive. */
  readonly asked: JsonObject;
  readonly now: number;
  /**
   * Parses the `payload` of the maker's answer.
   *
   * @throws AlexaError `INTERNAL_ERROR` if it does not fit `shape`.
   */
  read<S extends Shape>(shape: S): Parsed<S>;
}

/** A momentary event that the maker has posted, from which Alexa's event is built. */
export interface Occurrence<C = Declared> {
  readonly capability: C;
  readonly time: number;
  /**
   * Parses the `payload` that the maker posted.
   *
   * @throws InvalidInput if it does not fit `shape`.
   */
  read<S extends Shape>(shape: S): Parsed<S>;
  /** A stored value, by state key. */
  current<T extends Json>(key: string): T | undefined;
}

/** Everything about one Alexa interface. Schemas are made inside functions, so a cold start builds none. */
export interface AlexaInterface<S extends Shape = Shape, C = Declared, D extends Shapes = Shapes> {
  readonly namespace: string;
  /**
   * The supported versions. The first is used where a capability names none.
   *
   * @default ['3']
   */
  readonly versions?: readonly [string, ...string[]];
  /** A device may have several, each named by `instance`. */
  readonly hasInstances?: boolean;
  /** Alexa takes a DeferredResponse for its directives. */
  readonly deferrable?: boolean;
  /** Another interface that the device must have for this one to work. */
  readonly needs?: string;
  /**
   * The members of its capability object, beyond those that all have. An unknown member goes on to Alexa from a
   * `looseObject`, and is left out of a `strictObject`.
   */
  readonly discovery?: () => S;
  /** Finds the faults that span several members of the capability. Any of them gets the device refused. */
  readonly faults?: (capability: C) => readonly Issue[];
  /** Finds what is accepted with a warning. `all` is every capability of the device. */
  readonly warnings?: (capability: C, all: readonly Capability[]) => readonly Issue[];
  readonly properties?: Readonly<Record<string, PropertyDefinition<C>>>;
  /** The payload of each directive. It goes to the maker as it came, once it has passed this check. */
  readonly directives?: () => D;
  /** By directive name: works out the desired state, or throws an `AlexaError` if the device cannot comply. */
  readonly desires?: { readonly [Name in keyof D]?: Handler<C, Parsed<D[Name]>> };
  /** By directive name: builds the response, where that is not always a plain `Alexa.Response`. */
  readonly answers?: Readonly<
    Record<string, (outcome: Outcome) => Pick<MessageContent, 'name' | 'payload'> | undefined>
  >;
  /** By event name: builds a momentary event's payload, or gives `undefined` if the customer has turned it off. */
  readonly events?: Readonly<Record<string, (occurrence: Occurrence<C>) => JsonObject | undefined>>;
}

/** The static types of a definition, from which the client's `defineDevice` derives its own. */
export interface InterfaceTypes {
  readonly namespace: string;
  readonly hasInstances: boolean;
  readonly members: Shape;
  readonly properties: Readonly<Record<string, { readonly value: (...given: never) => unknown }>>;
  readonly directives: Shapes;
  readonly events: string;
}

/** A definition with its static types attached. `types` exists only for the compiler, never at run time. */
export type Defined<O extends InterfaceTypes> = AlexaInterface & { readonly types?: O };

/**
 * Declares an interface. Each handler's `capability` is typed from `discovery`, which validated it when the device
 * was stored.
 */
export function defineInterface<
  N extends string,
  I extends boolean = false,
  S extends Shape = Nothing,
  D extends Shapes = Nothing,
  const P extends Readonly<Record<string, PropertyDefinition<Declared & Parsed<S>>>> = Nothing,
  E extends string = never,
>(
  definition: Omit<AlexaInterface<S, NoInfer<Declared & Parsed<S>>, NoInfer<D>>, InferredMembers> & {
    readonly namespace: N;
    readonly hasInstances?: I;
    readonly discovery?: () => S;
    readonly properties?: P & Readonly<Record<string, PropertyDefinition<NoInfer<Declared & Parsed<S>>>>>;
    readonly directives?: () => D;
    readonly events?: Record<
      E,
      (occurrence: Occurrence<NoInfer<Declared & Parsed<S>>>) => JsonObject | undefined
    >;
  },
): NoInfer<Defined<{ namespace: N; hasInstances: I; members: S; properties: P; directives: D; events: E }>> {
  return definition as unknown as AlexaInterface;
}
type InferredMembers = 'namespace' | 'hasInstances' | 'discovery' | 'properties' | 'directives' | 'events';

/** Looks a name up without finding `constructor` or `__proto__`. */
export function ownMember<T>(members: Readonly<Record<string, T>> | undefined, name: string): T | undefined {
  return members && Object.hasOwn(members, name) ? members[name] : undefined;
}
