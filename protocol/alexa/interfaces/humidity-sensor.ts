import { defineInterface } from '../capabilities/definition.ts';
import { numberFrom, unwrapped } from '../capabilities/values.ts';

/** @see https://developer.amazon.com/docs/alexaplus/device-apis/alexa-humiditysensor.html */
export const humiditySensor = defineInterface({
  namespace: 'Alexa.HumiditySensor',
  properties: { relativeHumidity: { value: () => unwrapped(numberFrom(0, 100)) } },
});
