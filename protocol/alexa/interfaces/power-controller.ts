import { defineInterface } from '../capabilities/definition.ts';
import { switchedOn } from '../capabilities/light.ts';
import { either } from '../capabilities/values.ts';

/** @see https://developer.amazon.com/docs/device-apis/alexa-powercontroller.html */
export const powerController = defineInterface({
  namespace: 'Alexa.PowerController',
  properties: { powerState: { value: () => either('ON', 'OFF') } },
  directives: () => ({ TurnOn: {}, TurnOff: {} }),
  desires: {
    TurnOn: switchedOn,
    TurnOff: () => ({ powerState: 'OFF' }),
  },
});
