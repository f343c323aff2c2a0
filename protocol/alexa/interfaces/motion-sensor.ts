import { defineInterface } from '../capabilities/definition.ts';
import { either } from '../capabilities/values.ts';

/** @see https://developer.amazon.com/docs/device-apis/alexa-motionsensor.html */
export const motionSensor = defineInterface({
  namespace: 'Alexa.MotionSensor',
  properties: { detectionState: { key: 'motion', value: () => either('DETECTED', 'NOT_DETECTED') } },
});
