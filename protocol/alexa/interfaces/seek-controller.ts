import * as z from 'zod/mini';
import { defineInterface } from '../capabilities/definition.ts';
import { number, numberFrom } from '../capabilities/values.ts';

const NAME = 'positionMilliseconds';
const DAY_MS = 86_400_000;

/**
 * The playback position changes all the time, so it is not stored as state. It comes with the maker's answer.
 *
 * @see https://developer.amazon.com/docs/device-apis/alexa-seekcontroller.html
 */
export const seekController = defineInterface({
  namespace: 'Alexa.SeekController',
  directives: () => ({ AdjustSeekPosition: { deltaPositionMilliseconds: number() } }),
  answers: {
    AdjustSeekPosition: ({ read }) => {
      const position = numberFrom(0, DAY_MS);
      const given = read({
        [NAME]: z.optional(position),
        properties: z.optional(z.array(z.object({ name: z.literal(NAME), value: position }))),
      });
      const value = given[NAME] ?? given.properties?.[0]?.value;
      // With no position, send a plain Response: the seek succeeded, so an error would be wrong.
      if (value === undefined) return undefined;
      return { name: 'StateReport', payload: { properties: [{ name: NAME, value: Math.round(value) }] } };
    },
  },
});
