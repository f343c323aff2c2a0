import * as z from 'zod/mini';
import type { JsonObject } from '../../json.ts';
import { ASK_THE_DEVICE, defineInterface } from '../capabilities/definition.ts';
import { clamp, levelProperty, PERCENT, within } from '../capabilities/ranges.ts';
import { number, wholeNumberFrom } from '../capabilities/values.ts';

/**
 * A brightness of 0 means off, so it is allowed even where a dimmer's limits start higher.
 *
 * @see https://developer.amazon.com/docs/alexaplus/device-apis/alexa-brightnesscontroller
 */
export const brightnessController = defineInterface({
  namespace: 'Alexa.BrightnessController',
  properties: {
    brightness: {
      ...levelProperty(PERCENT),
      value: (_capability, { min, max } = PERCENT) =>
        wholeNumberFrom(0, max).check(
          z.refine((level) => level <= 0 || level >= min, `must be 0 or at least ${min}`),
        ),
      worthRemembering: (level) => typeof level === 'number' && level > 0,
    },
  },
  directives: () => ({
    SetBrightness: { brightness: number() },
    AdjustBrightness: { brightnessDelta: number() },
  }),
  desires: {
    SetBrightness: ({ payload: { brightness }, limits }) =>
      dimmedTo(brightness === 0 ? 0 : within(brightness, limits('brightness') ?? PERCENT)),
    AdjustBrightness: ({ payload: { brightnessDelta }, current, limits }) => {
      const effective = current('powerState') === 'OFF' ? 0 : current<number>('brightness');
      if (effective === undefined) return ASK_THE_DEVICE;
      const level = effective + brightnessDelta;
      return dimmedTo(level <= 0 ? 0 : clamp(level, limits('brightness') ?? PERCENT));
    },
  },
});

function dimmedTo(level: number): JsonObject {
  const brightness = Math.round(level);
  return { brightness, powerState: brightness > 0 ? 'ON' : 'OFF' };
}
