import { defineInterface } from '../capabilities/definition.ts';
import { adjustLevel, levelProperty, PERCENT, setLevel } from '../capabilities/ranges.ts';
import { number } from '../capabilities/values.ts';

/** @see https://developer.amazon.com/docs/device-apis/alexa-percentagecontroller.html */
export const percentageController = defineInterface({
  namespace: 'Alexa.PercentageController',
  properties: { percentage: levelProperty(PERCENT) },
  directives: () => ({
    SetPercentage: { percentage: number() },
    AdjustPercentage: { percentageDelta: number() },
  }),
  desires: {
    SetPercentage: setLevel('percentage'),
    AdjustPercentage: adjustLevel('percentage', 'percentageDelta'),
  },
});
