import { defineInterface } from '../capabilities/definition.ts';
import { adjustLevel, levelProperty, PERCENT, setLevel } from '../capabilities/ranges.ts';
import { number } from '../capabilities/values.ts';

/** @see https://developer.amazon.com/docs/device-apis/alexa-powerlevelcontroller.html */
export const powerLevelController = defineInterface({
  namespace: 'Alexa.PowerLevelController',
  properties: { powerLevel: levelProperty(PERCENT) },
  directives: () => ({
    SetPowerLevel: { powerLevel: number() },
    AdjustPowerLevel: { powerLevelDelta: number() },
  }),
  desires: {
    SetPowerLevel: setLevel('powerLevel'),
    AdjustPowerLevel: adjustLevel('powerLevel', 'powerLevelDelta'),
  },
});
