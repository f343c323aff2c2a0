import { defineInterface } from '../capabilities/definition.ts';
import { measuredTemperature } from '../capabilities/temperature.ts';

/** @see https://developer.amazon.com/docs/device-apis/alexa-temperaturesensor.html */
export const temperatureSensor = defineInterface({
  namespace: 'Alexa.TemperatureSensor',
  properties: { temperature: { value: measuredTemperature } },
});
