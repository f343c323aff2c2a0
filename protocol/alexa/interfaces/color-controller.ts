import * as z from 'zod/mini';
import { defineInterface } from '../capabilities/definition.ts';
import { switchedOn } from '../capabilities/light.ts';
import { within } from '../capabilities/ranges.ts';
import { number, numberFrom } from '../capabilities/values.ts';

const HUE = { min: 0, max: 360 };
const FRACTION = { min: 0, max: 1 };

/** @see https://developer.amazon.com/docs/device-apis/alexa-colorcontroller.html */
export const colorController = defineInterface({
  namespace: 'Alexa.ColorController',
  properties: {
    color: {
      value: () =>
        z.object({
          hue: numberFrom(HUE.min, HUE.max),
          saturation: numberFrom(0, 1),
          brightness: numberFrom(0, 1),
        }),
    },
  },
  directives: () => ({
    SetColor: { color: z.object({ hue: number(), saturation: number(), brightness: number() }) },
  }),
  desires: {
    // A colour's `brightness` is part of the colour, as in "dark red". The lamp's own brightness does not change.
    SetColor: (request) => {
      const asked = request.payload;
      const color = {
        hue: within(asked.color.hue, HUE),
        saturation: within(asked.color.saturation, FRACTION),
        brightness: within(asked.color.brightness, FRACTION),
      };
      return { color, ...switchedOn(request) };
    },
  },
});
