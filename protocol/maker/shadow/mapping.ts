import { ownMember } from '../../alexa/capabilities/definition.ts';
import type { Device, State } from '../../alexa/device.ts';
import { declaredProperties, parseValue } from '../../alexa/device-properties.ts';
import { InvalidInput, type Issue } from '../../invalid-input.ts';
import { type Json, sameJson } from '../../json.ts';
import { type Conversion, conversionOf, inMode } from './conversions.ts';
import type { ShadowKey, ShadowKeys, ShadowSettings } from './keys.ts';
import { isMissing, type Member, membersOf, type Path, valueAt } from './members.ts';

/** Translates between one device's state and its shadow. */
export class ShadowMapping {
  /** Whether presence events set the device's `connectivity`. They do not if `keys` finds it in the shadow. */
  readonly followsPresence: boolean;
  /** The entry of each of the device's keys. It is equal for two mappings that read a shadow alike. */
  readonly entries: readonly (readonly [key: string, entry: ShadowKey | undefined])[];
  readonly #conversions: ReadonlyMap<string, Conversion>;

  constructor(device: Device, settings: ShadowSettings) {
    const ownKeys = (device.shadow || undefined)?.keys as ShadowKeys | undefined;
    const keys = { ...settings.keys, ...ownKeys };
    this.followsPresence = settings.presence && !keys.connectivity;
    this.#conversions = new Map(
      declaredProperties(device)
        .filter(({ key }) => !(key === 'connectivity' && this.followsPresence))
        .map((property) => {
          const { key, capability } = property;
          const entry = ownMember(keys, key);
          const conversion = conversionOf(key, entry, capability);
          const read: Conversion['read'] = (values) =>
            values.some(isMissing) ? undefined : parseValue(property, conversion.read(values), key);
          return [key, inMode({ ...conversion, read }, entry?.mode)];
        }),
    );
    this.entries = [...this.#conversions.keys()].map((key) => [key, ownMember(keys, key)]);
  }

  /** Each state key with the paths of its members. */
  get paths(): (readonly [key: string, path: Path])[] {
    return [...this.#conversions].flatMap(([key, { paths }]) => paths.map((path) => [key, path] as const));
  }

  /** The state that a shadow's `reported` holds. A value that does not fit is left out alone, and named in `dropped`. */
  read(reported: unknown): { state: State; dropped: Issue[] } {
    const state = new Map<string, Json>();
    const dropped: Issue[] = [];
    for (const [key, { paths, read }] of this.#conversions) {
      try {
        const value = read(paths.map((path) => valueAt(reported, path)));
        if (value !== undefined) state.set(key, value as Json);
      } catch (error) {
        if (!(error instanceof InvalidInput)) throw error;
        dropped.push({ field: key, message: error.issues.map(({ message }) => message).join('; ') });
      }
    }
    return { state, dropped };
  }

  /**
   * The members of `desired` that ask for this state. Of two keys that share a member the first counts, because a
   * command's own key comes before one that it implies.
   *
   * @throws AlexaError `INVALID_VALUE` for a value that `values` lacks.
   */
  write(state: Iterable<readonly [key: string, value: Json]>): Member[] {
    const members = [...state].flatMap(([key, value]) => {
      const conversion = this.#conversions.get(key);
      if (!conversion || value === null) return [];
      const values = conversion.write(value);
      return conversion.paths.flatMap((path, index) => membersOf(values[index], path));
    });
    return members.filter(([path], index) => members.findIndex(([other]) => sameJson(other, path)) === index);
  }
}
