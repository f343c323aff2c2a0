import * as z from 'zod/mini';
import { isObject } from '../../json.ts';
import {
  ASK_THE_DEVICE,
  type Desired,
  defineInterface,
  type Limits,
  type Request,
} from '../capabilities/definition.ts';
import { oneOfOrNewer } from '../capabilities/extensible.ts';
import { clamp, within } from '../capabilities/ranges.ts';
import {
  listOf,
  number,
  oneOf,
  preprocess,
  sameName,
  text,
  wholeNumber,
  wholeNumberFrom,
  wrapped,
} from '../capabilities/values.ts';
import { AlexaError } from '../errors.ts';

const BANDS = ['BASS', 'MIDRANGE', 'TREBLE'];
export const SOUND_MODES = ['MOVIE', 'MUSIC', 'NIGHT', 'SPORT', 'TV'];
const INT32 = { min: -(2 ** 31), max: 2 ** 31 - 1 };

type Band = { name: string; value: number };
type Listed = { supported: { name: string }[] };
type Equalizer = {
  configurations?: { bands?: Listed & { range?: { minimum: number; maximum: number } }; modes?: Listed };
};

/** @see https://developer.amazon.com/en-US/docs/alexa/device-apis/alexa-equalizercontroller.html */
export const equalizerController = defineInterface({
  namespace: 'Alexa.EqualizerController',
  discovery: () => {
    const level = wholeNumberFrom(INT32.min, INT32.max);
    const range = z
      .strictObject({ minimum: level, maximum: level })
      .check(z.refine(({ minimum, maximum }) => minimum < maximum, 'must have minimum below maximum'));
    const configurations = z
      .looseObject({
        bands: z.optional(
          z.strictObject({
            supported: listOf(wrapped('name', oneOfOrNewer(BANDS))),
            range: z.optional(range),
          }),
        ),
        modes: z.optional(z.strictObject({ supported: listOf(wrapped('name', oneOfOrNewer(SOUND_MODES))) })),
      })
      .check(z.refine(({ bands, modes }) => Boolean(bands ?? modes), 'must have bands or modes'));
    return { configurations: z.optional(configurations) };
  },
  properties: {
    bands: {
      byDefault: ({ configurations }) => !configurations || Boolean(configurations.bands),
      // A device may post only the band that moved.
      completed: (given, stored) =>
        inOrder([
          ...new Map(
            [stored, given].flatMap((bands) => (bands as Band[]).map((band) => [band.name, band])),
          ).values(),
        ]),
      value: (equalizer) => {
        const { min, max } = rangeOf(equalizer);
        const names = oneOf(namesIn(equalizer.configurations?.bands) ?? BANDS);
        const band = withLevelAlias(z.object({ name: names, value: wholeNumberFrom(min, max) }));
        return z.pipe(listOf(band, { identity: ({ name }) => name }), z.transform(inOrder));
      },
    },
    mode: {
      byDefault: ({ configurations }) => !configurations || Boolean(configurations.modes),
      value: ({ configurations }) => oneOf(namesIn(configurations?.modes) ?? SOUND_MODES),
    },
  },
  directives: () => {
    const step = { levelDelta: z._default(wholeNumber(), 1), levelDirection: oneOf(['UP', 'DOWN']) };
    return {
      SetBands: { bands: listOf(withLevelAlias(z.object({ name: text(), value: number() }))) },
      AdjustBands: { bands: listOf(z.object({ name: text(), ...step })) },
      ResetBands: { bands: listOf(z.object({ name: text() })) },
      SetMode: { mode: text() },
    };
  },
  desires: {
    SetBands: (request) =>
      changed(request, request.payload.bands, ({ value }) =>
        Math.round(within(value, rangeOf(request.capability))),
      ),
    AdjustBands: (request) =>
      changed(request, request.payload.bands, ({ levelDelta, levelDirection }, level) => {
        const delta = Math.abs(levelDelta) * (levelDirection === 'UP' ? 1 : -1);
        return level === undefined ? undefined : clamp(level + delta, rangeOf(request.capability));
      }),
    ResetBands: (request) => {
      // Flat is 0 on a scale such as -6 to 6, and the middle on one such as 0 to 10.
      const { min, max } = rangeOf(request.capability);
      return changed(request, request.payload.bands, () =>
        min < 0 && max > 0 ? 0 : Math.round((min + max) / 2),
      );
    },
    SetMode: ({ payload: { mode }, need, capability }) => {
      need('mode');
      // A device that lists no modes is sent any mode, but one that Alexa would refuse in a report is not stored.
      return capability.configurations?.modes || SOUND_MODES.some((each) => sameName(each, mode))
        ? { mode }
        : {};
    },
  },
});

/** `bands` is one property, so the desired value also has the bands that the directive does not change. */
function changed<T extends { name: string }>(
  { need, current, capability }: Request<Equalizer>,
  changes: readonly T[],
  levelAfter: (change: T, level: number | undefined) => number | undefined,
): Desired {
  need('bands');
  const supported = namesIn(capability.configurations?.bands) ?? BANDS;
  if (changes.some(({ name }) => !supported.includes(name)))
    throw new AlexaError('INVALID_VALUE', `The device's bands are ${supported.join(', ')}.`);
  const levels = new Map(current<Band[]>('bands')?.map(({ name, value }) => [name, value]));
  for (const change of changes) {
    const level = levelAfter(change, levels.get(change.name));
    if (level === undefined) return ASK_THE_DEVICE;
    levels.set(change.name, level);
  }
  return { bands: [...levels].map(([name, value]) => ({ name, value })) };
}

/** Amazon writes a band's value as `value` in some places and as `level` in others. */
function withLevelAlias<T, I>(band: z.ZodMiniType<T, I>): z.ZodMiniType<T, I> {
  return preprocess((raw) => (isObject(raw) ? { value: raw.level, ...raw } : raw), band);
}

function inOrder(bands: Band[]): Band[] {
  return bands.toSorted((a, b) => (a.name < b.name ? -1 : 1));
}

function namesIn(listed: Listed | undefined): string[] | undefined {
  return listed?.supported.map(({ name }) => name);
}

function rangeOf({ configurations }: Equalizer): Limits {
  const range = configurations?.bands?.range;
  return range ? { min: range.minimum, max: range.maximum } : INT32;
}
