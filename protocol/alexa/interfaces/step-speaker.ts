import { defineInterface } from '../capabilities/definition.ts';
import { flag, wholeNumber } from '../capabilities/values.ts';

/**
 * A speaker that can be turned up and down but cannot say how loud it is, such as one behind an infrared blaster.
 *
 * @see https://developer.amazon.com/docs/device-apis/alexa-stepspeaker.html
 */
export const stepSpeaker = defineInterface({
  namespace: 'Alexa.StepSpeaker',
  directives: () => ({ AdjustVolume: { volumeSteps: wholeNumber() }, SetMute: { mute: flag() } }),
});
