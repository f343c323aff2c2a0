import { defineInterface } from '../capabilities/definition.ts';
import { either } from '../capabilities/values.ts';

/** @see https://developer.amazon.com/ja-JP/docs/alexa/device-apis/ja-alexa-recordcontroller.html */
export const recordController = defineInterface({
  namespace: 'Alexa.RecordController',
  // Amazon spells this property with a capital R.
  properties: { RecordingState: { value: () => either('RECORDING', 'NOT_RECORDING') } },
  directives: () => ({ StartRecording: {}, StopRecording: {} }),
  desires: {
    StartRecording: () => ({ RecordingState: 'RECORDING' }),
    StopRecording: () => ({ RecordingState: 'NOT_RECORDING' }),
  },
});
