import { defineInterface } from '../capabilities/definition.ts';
import { oneOf, preprocess, sameName } from '../capabilities/values.ts';

/** @see https://developer.amazon.com/docs/device-apis/alexa-contactsensor.html */
export const contactSensor = defineInterface({
  namespace: 'Alexa.ContactSensor',
  properties: {
    detectionState: {
      key: 'contact',
      value: () => preprocess(fromPosition, oneOf(['DETECTED', 'NOT_DETECTED'])),
    },
  },
});

// Accepts OPEN and CLOSED, but not booleans: some platforms mean open by `true`, and others closed.
function fromPosition(raw: unknown): unknown {
  if (typeof raw !== 'string') return raw;
  if (sameName(raw, 'OPEN')) return 'DETECTED';
  return sameName(raw, 'CLOSED') ? 'NOT_DETECTED' : raw;
}
