import { defineInterface } from '../capabilities/definition.ts';
import { adjustLevel, levelProperty, PERCENT, setLevel } from '../capabilities/ranges.ts';
import { flag, number } from '../capabilities/values.ts';

/** @see https://developer.amazon.com/docs/device-apis/alexa-speaker.html */
export const speaker = defineInterface({
  namespace: 'Alexa.Speaker',
  properties: { volume: levelProperty(PERCENT), muted: { value: flag, misnamed: 'mute' } },
  directives: () => ({
    SetVolume: { volume: number() },
    AdjustVolume: { volume: number() },
    SetMute: { mute: flag() },
  }),
  desires: {
    SetVolume: setLevel('volume'),
    // Here `volume` is a signed change.
    AdjustVolume: adjustLevel('volume', 'volume'),
    SetMute: ({ payload }) => ({ muted: payload.mute }),
  },
});
