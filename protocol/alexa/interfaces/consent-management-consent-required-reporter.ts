import * as z from 'zod/mini';
import { defineInterface } from '../capabilities/definition.ts';
import { listOf, openEnum, wrapped } from '../capabilities/values.ts';

/**
 * For plugs in Japan. Alexa itself blocks control until the customer has consented.
 *
 * @see https://developer.amazon.com/docs/device-apis/alexa-consentrequiredreporter.html
 */
export const consentManagementConsentRequiredReporter = defineInterface({
  namespace: 'Alexa.ConsentManagement.ConsentRequiredReporter',
  versions: ['1.0'],
  discovery: () => ({ configuration: z.looseObject({ consents: listOf(wrapped('name', openEnum())) }) }),
});
