import { defineInterface } from '../capabilities/definition.ts';
import { resources } from '../capabilities/resources.ts';
import { either } from '../capabilities/values.ts';

/** @see https://developer.amazon.com/docs/device-apis/alexa-togglecontroller.html */
export const toggleController = defineInterface({
  namespace: 'Alexa.ToggleController',
  hasInstances: true,
  discovery: () => ({ capabilityResources: resources() }),
  properties: { toggleState: { value: () => either('ON', 'OFF') } },
  directives: () => ({ TurnOn: {}, TurnOff: {} }),
  desires: {
    TurnOn: () => ({ toggleState: 'ON' }),
    TurnOff: () => ({ toggleState: 'OFF' }),
  },
});
