import * as z from 'zod/mini';
import { defineInterface } from '../capabilities/definition.ts';
import { amountIn, consumable } from '../capabilities/inventory.ts';
import { inWholeSeconds, timestamp } from '../capabilities/values.ts';

/** @see https://developer.amazon.com/en-US/docs/alexa/device-apis/alexa-inventoryusagesensor.html */
export const inventoryUsageSensor = defineInterface({
  namespace: 'Alexa.InventoryUsageSensor',
  hasInstances: true,
  discovery: consumable,
  events: {
    InventoryConsumed: ({ read, time, capability }) =>
      read({
        usage: amountIn(capability.configuration.measurement),
        timeOfSample: z._default(timestamp(), inWholeSeconds(time)),
      }),
  },
});
