import * as z from 'zod/mini';
import { defineInterface } from '../capabilities/definition.ts';
import { either, oneOf, wholeNumberFrom } from '../capabilities/values.ts';

const STAGES = ['OFF', 'STAGE_1', 'STAGE_2', 'STAGE_3'] as const;
type Stage = (typeof STAGES)[number];

/**
 * What the equipment is doing, for Alexa's energy dashboard. By default a capability has the components for which
 * its `configuration` gives a number of stages.
 *
 * @see https://developer.amazon.com/en-US/docs/alexa/device-apis/alexa-thermostatcontroller-hvac-components.html
 */
export const thermostatControllerHvacComponents = defineInterface({
  namespace: 'Alexa.ThermostatController.HVAC.Components',
  versions: ['1.0'],
  needs: 'Alexa.ThermostatController',
  discovery: () => {
    const count = z.optional(wholeNumberFrom(1, 3));
    return {
      configuration: z.optional(
        z.looseObject({
          numberOfPrimaryHeaterOperations: count,
          numberOfCoolerOperations: count,
          numberOfFanOperations: count,
        }),
      ),
    };
  },
  properties: {
    primaryHeaterOperation: stageProperty('numberOfPrimaryHeaterOperations'),
    coolerOperation: stageProperty('numberOfCoolerOperations'),
    fanOperation: stageProperty('numberOfFanOperations'),
    auxiliaryHeaterOperation: { value: () => either('ON', 'OFF'), byDefault: false },
  },
});

type Counted = { configuration?: Readonly<Record<string, unknown>> };

function stageProperty(count: string): {
  byDefault(capability: Counted): boolean;
  value(capability: Counted): z.ZodMiniType<Stage, Stage>;
} {
  return {
    byDefault: ({ configuration }) => !configuration || count in configuration,
    value: ({ configuration }) => oneOf(STAGES.slice(0, Number(configuration?.[count] ?? 3) + 1)),
  };
}
