import { defineInterface } from '../capabilities/definition.ts';
import { amountIn, consumable } from '../capabilities/inventory.ts';

/** @see https://developer.amazon.com/en-US/docs/alexa/device-apis/alexa-inventorylevelsensor.html */
export const inventoryLevelSensor = defineInterface({
  namespace: 'Alexa.InventoryLevelSensor',
  hasInstances: true,
  discovery: consumable,
  properties: {
    level: {
      value: ({ configuration }) => amountIn(configuration.measurement),
    },
  },
});
