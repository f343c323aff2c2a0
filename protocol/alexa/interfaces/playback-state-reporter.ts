import { defineInterface } from '../capabilities/definition.ts';
import { oneOf, wrapped } from '../capabilities/values.ts';

/** @see https://developer.amazon.com/docs/device-apis/alexa-playbackstatereporter.html */
export const playbackStateReporter = defineInterface({
  namespace: 'Alexa.PlaybackStateReporter',
  versions: ['3', '1.0'],
  properties: { playbackState: { value: () => wrapped('state', oneOf(['PLAYING', 'PAUSED', 'STOPPED'])) } },
});
