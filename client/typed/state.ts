import type * as z from 'zod/mini';
import type { KnownInterface } from '../../protocol/alexa/interfaces/registry.ts';
import type { Json } from '../../protocol/json.ts';
import type { DeepReadonly, InterfaceOf, NameOf } from './capabilities.ts';

/** One state key, with the values that may be posted and those that are stored. */
type Entry = { key: string; posted: unknown; stored: unknown };

type Listed<C> = C extends { properties: { supported: readonly (infer Each)[] } }
  ? Each extends { name: infer Name }
    ? Name
    : Each
  : never;

/** Whether a capability has a property: any setting, and either those that it lists or else the default ones. */
type Has<C, Name, P> = P extends { isSetting: true }
  ? true
  : [Listed<C>] extends [never]
    ? P extends { byDefault: false }
      ? false
      : true
    : Name extends Listed<C>
      ? true
      : false;

type KeyOf<C, Name, P> = C extends { instance: infer Instance extends string }
  ? Instance
  : P extends { key: infer Key }
    ? Key
    : Name;

/** A ModeController's values are those that it lists. */
type Narrowed<C, Value> = C extends { configuration: { supportedModes: readonly { value: infer Mode }[] } }
  ? Mode
  : Value;

type KnownEntries<C, P extends KnownInterface['properties']> = {
  [Name in keyof P]: Has<C, Name, P[Name]> extends true
    ? P[Name] extends { value: (...given: never) => infer Schema }
      ? {
          key: KeyOf<C, Name, P[Name]>;
          posted: Narrowed<C, DeepReadonly<z.input<Schema>>>;
          stored: Narrowed<C, z.output<Schema>>;
        }
      : never
    : never;
}[keyof P];

type ForeignEntries<C, Name = Listed<C>> = Name extends string
  ? {
      key: KeyOf<C, Name, unknown> | `${KeyOf<C, NameOf<C>, unknown> & string}.${Name}`;
      posted: Json;
      stored: Json;
    }
  : never;

type EntriesOf<C> = C extends unknown
  ? [InterfaceOf<C>] extends [never]
    ? ForeignEntries<C>
    : KnownEntries<C, InterfaceOf<C>['properties']>
  : never;

/** Every device but a scene gets EndpointHealth. */
type Entries<C> = Extract<
  EntriesOf<
    C | ([NameOf<C>] extends ['SceneController' | 'Alexa.SceneController'] ? never : 'EndpointHealth')
  >,
  Entry
>;

/** The state that may be posted for these capabilities. `null` means that a value is unknown. */
export type PostedState<C> = { [E in Entries<C> as E['key']]?: E['posted'] | null };
/** The state that a command may ask of these capabilities. */
export type DesiredState<C> = { [E in Entries<C> as E['key']]?: E['stored'] };
