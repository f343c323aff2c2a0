import { ASK_THE_DEVICE, type Desired, defineInterface, type Request } from '../capabilities/definition.ts';
import { switchedOn } from '../capabilities/light.ts';
import { clamp, levelProperty, within } from '../capabilities/ranges.ts';
import { number } from '../capabilities/values.ts';

const PROPERTY = 'colorTemperatureInKelvin';
export const KELVIN = { min: 1000, max: 10_000 };
/** The whites that Alexa has names for, from "warm" to "cool". */
const SHADES = [2200, 2700, 4000, 5500, 7000];
const STEP_BEYOND_SHADES = 500;
/** A step skips any shade within 5%. Otherwise a lamp that reports 2695 would step to 2700, with no visible change. */
const VISIBLE_RATIO = 1.05;

/** @see https://developer.amazon.com/docs/device-apis/alexa-colortemperaturecontroller.html */
export const colorTemperatureController = defineInterface({
  namespace: 'Alexa.ColorTemperatureController',
  properties: { [PROPERTY]: levelProperty(KELVIN) },
  directives: () => ({
    SetColorTemperature: { [PROPERTY]: number() },
    IncreaseColorTemperature: {},
    DecreaseColorTemperature: {},
  }),
  desires: {
    // Customers name a white, such as "warm white", and not a number, so a lamp goes as near to it as it can.
    SetColorTemperature: (request) => {
      const kelvin = clamp(within(request.payload[PROPERTY], KELVIN), request.limits(PROPERTY) ?? KELVIN);
      return { [PROPERTY]: Math.round(kelvin), ...switchedOn(request) };
    },
    IncreaseColorTemperature: (request) =>
      stepped(
        request,
        (now) => SHADES.find((shade) => shade > now * VISIBLE_RATIO) ?? now + STEP_BEYOND_SHADES,
      ),
    DecreaseColorTemperature: (request) =>
      stepped(
        request,
        (now) => SHADES.findLast((shade) => shade < now / VISIBLE_RATIO) ?? now - STEP_BEYOND_SHADES,
      ),
  },
});

function stepped(request: Request, next: (kelvin: number) => number): Desired {
  const kelvin = request.current<number>(PROPERTY);
  if (kelvin === undefined) return ASK_THE_DEVICE;
  return { [PROPERTY]: clamp(next(kelvin), request.limits(PROPERTY) ?? KELVIN), ...switchedOn(request) };
}
