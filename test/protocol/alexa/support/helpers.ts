import { beforeAll } from '@jest/globals';
import { warningsOf } from '../../../support/warnings.ts';

export const deviceWith = (capabilities, rest = {}) => ({
  friendlyName: 'Thing',
  displayCategories: ['OTHER'],
  capabilities,
  ...rest,
});

/** One linked customer for a `describe`. Each test takes a device id of its own. */
export function useCustomer(rig) {
  let customer: unknown;
  let devices = 0;
  beforeAll(async () => {
    customer = await rig.customer();
  });
  return () => ({ customer, id: `device-${++devices}` });
}

const SENSOR_KEYS = { 'Alexa.ContactSensor': 'contact', 'Alexa.MotionSensor': 'motion' };

/** Alexa's properties as state. */
export const stateIn = (properties = []) =>
  Object.fromEntries(
    properties.map(({ namespace, instance, name, value }) => [
      instance ?? SENSOR_KEYS[namespace] ?? name,
      name === 'connectivity' ? value.value : value,
    ]),
  );

export const kindOf = ({ event: { header } }) => `${header.namespace}.${header.name}`;

export const warningsIn = ({ body }) => warningsOf(body).map(({ field, message }) => `${field}: ${message}`);
