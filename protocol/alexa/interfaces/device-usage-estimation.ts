import * as z from 'zod/mini';
import { isObject } from '../../json.ts';
import { defineInterface } from '../capabilities/definition.ts';
import { oneOfOrNewer } from '../capabilities/extensible.ts';
import { numberThat, openEnum, preprocess } from '../capabilities/values.ts';

/** The wattage that each known profile needs. Amazon may have other profiles. */
const WATTAGE_OF = new Map([
  ['POWER', 'onWattage'],
  ['BRIGHTNESS', 'maximumWattage'],
  ['BRIGHTNESS_COLOR', 'maximumWattage'],
]);

/** @see https://developer.amazon.com/en-US/docs/alexa/device-apis/alexa-deviceusage-estimation.html */
export const deviceUsageEstimation = defineInterface({
  namespace: 'Alexa.DeviceUsage.Estimation',
  versions: ['1.0'],
  discovery: () => {
    const watts = z.looseObject({
      value: numberThat(z.nonnegative()),
      units: z._default(oneOfOrNewer(['WATTS']), 'WATTS'),
    });
    const wattage = z.optional(preprocess((raw) => (isObject(raw) ? raw : { value: raw }), watts));
    const powerProfile = z.looseObject({
      type: openEnum(),
      standbyWattage: wattage,
      onWattage: wattage,
      maximumWattage: wattage,
    });
    return { configurations: z.looseObject({ powerProfile }) };
  },
  warnings: ({ configurations: { powerProfile } }) => {
    const needed = WATTAGE_OF.get(powerProfile.type);
    return needed && !powerProfile[needed]
      ? [
          {
            field: 'configurations.powerProfile',
            message: `lacks ${needed}, which a ${powerProfile.type} profile has`,
          },
        ]
      : [];
  },
});
