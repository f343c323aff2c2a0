import type * as z from 'zod/mini';
import type { commonMembers } from '../../protocol/alexa/capabilities/capability-schema.ts';
import type { Shape } from '../../protocol/alexa/capabilities/definition.ts';
import type { KnownInterface } from '../../protocol/alexa/interfaces/registry.ts';

// The types of the capabilities that a maker may write, derived from the definitions in protocol/alexa/interfaces/.

export type Input<S extends Shape> = keyof S extends never
  ? Record<never, never>
  : z.input<z.ZodMiniObject<S>>;

/** Read-only at every level, to match what `as const` and `defineDevice` infer. */
export type DeepReadonly<T> = T extends object ? { readonly [K in keyof T]: DeepReadonly<T[K]> } : T;

type NamesOf<O extends KnownInterface> = O['namespace'] extends `Alexa.${infer Short}`
  ? Short | O['namespace']
  : O['namespace'];

type Common<O extends KnownInterface> = Omit<Input<ReturnType<typeof commonMembers>>, 'properties'> & {
  interface: NamesOf<O>;
  version?: string;
  properties?: Flags & { supported?: (PropertyName<O> | { name: PropertyName<O> })[] };
};
type PropertyName<O extends KnownInterface> = keyof O['properties'] & string;
type Flags = { retrievable?: boolean; proactivelyReported?: boolean; nonControllable?: boolean };

type Members<O extends KnownInterface> = Input<O['members']> &
  (O['hasInstances'] extends true ? { instance: string } : { instance?: never });

type Written<O> = O extends KnownInterface
  ? DeepReadonly<Common<O> & Members<O>> | (Record<never, never> extends Members<O> ? NamesOf<O> : never)
  : never;

/** A known interface: its name alone where that is enough, or its capability object. */
export type KnownCapability = Written<KnownInterface>;

/** Any other interface, written out in full. */
export type ForeignCapability = DeepReadonly<{
  type: 'AlexaInterface';
  interface: string;
  version: string;
  instance?: string;
  properties?: Flags & { supported?: { name: string }[] };
}>;

export type NameOf<C> = C extends { interface: infer Name } ? Name : C;

/** The types of a capability's interface, or `never` if this package does not know the interface. */
export type InterfaceOf<C, O = KnownInterface> = O extends KnownInterface
  ? NameOf<C> extends NamesOf<O>
    ? O
    : never
  : never;

/** Checks a known interface against its own type, even when it is written out in full like an unknown one. */
export type Checked<C> = C extends KnownCapability
  ? C
  : [InterfaceOf<C>] extends [never]
    ? C
    : Written<InterfaceOf<C>>;
