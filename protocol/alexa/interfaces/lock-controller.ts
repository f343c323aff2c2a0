import { defineInterface } from '../capabilities/definition.ts';
import { oneOf } from '../capabilities/values.ts';

/** @see https://developer.amazon.com/docs/device-apis/alexa-lockcontroller.html */
export const lockController = defineInterface({
  namespace: 'Alexa.LockController',
  deferrable: true,
  properties: { lockState: { value: () => oneOf(['LOCKED', 'UNLOCKED', 'JAMMED']) } },
  directives: () => ({ Lock: {}, Unlock: {} }),
  desires: {
    Lock: () => ({ lockState: 'LOCKED' }),
    Unlock: () => ({ lockState: 'UNLOCKED' }),
  },
});
