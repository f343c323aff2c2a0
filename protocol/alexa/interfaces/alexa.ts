import { defineInterface } from '../capabilities/definition.ts';

/**
 * Every endpoint declares this interface. Its ReportState is answered from the table, without asking the device.
 *
 * @see https://developer.amazon.com/docs/alexaplus/device-apis/alexa-interface.html
 */
export const alexa = defineInterface({ namespace: 'Alexa' });
