import * as z from 'zod/mini';
import { ASK_THE_DEVICE, defineInterface, type Limits } from '../capabilities/definition.ts';
import { clamp, isOnGrid, sum, within } from '../capabilities/ranges.ts';
import { resources } from '../capabilities/resources.ts';
import { flag, listOf, number, numberFrom, numberThat, text } from '../capabilities/values.ts';

type Configuration = { supportedRange: { minimumValue: number; maximumValue: number } };

/** @see https://developer.amazon.com/docs/device-apis/alexa-rangecontroller.html */
export const rangeController = defineInterface({
  namespace: 'Alexa.RangeController',
  hasInstances: true,
  discovery: () => ({
    capabilityResources: resources(),
    configuration: z.looseObject({
      supportedRange: z
        .strictObject({ minimumValue: number(), maximumValue: number(), precision: numberThat(z.positive()) })
        .check(
          z.refine(
            (range) => range.minimumValue < range.maximumValue,
            'must have minimumValue below maximumValue',
          ),
        ),
      presets: z.optional(
        listOf(z.strictObject({ rangeValue: number(), presetResources: resources() }), { atLeast: 0 }),
      ),
      unitOfMeasure: z.optional(text()),
    }),
  }),
  faults: ({ configuration }) => {
    const range = rangeOf(configuration);
    const message = `must be from ${range.min} to ${range.max}`;
    if (!isOnGrid(range.min, range.max, configuration.supportedRange.precision)) {
      const message = `must divide the span from ${range.min} to ${range.max}, or Alexa does not discover the device`;
      return [{ field: 'configuration.supportedRange.precision', message }];
    }
    return (configuration.presets ?? []).flatMap(({ rangeValue }, index) =>
      clamp(rangeValue, range) === rangeValue
        ? []
        : [{ field: `configuration.presets[${index}].rangeValue`, message }],
    );
  },
  warnings: ({ configuration: { supportedRange, presets = [] } }) =>
    presets.flatMap(({ rangeValue }, index) =>
      isOnGrid(supportedRange.minimumValue, rangeValue, supportedRange.precision)
        ? []
        : [
            {
              field: `configuration.presets[${index}].rangeValue`,
              message: 'lies between two steps of the precision',
            },
          ],
    ),
  properties: {
    rangeValue: {
      value: ({ configuration: { supportedRange } }) =>
        numberFrom(supportedRange.minimumValue, supportedRange.maximumValue),
    },
  },
  directives: () => ({
    SetRangeValue: { rangeValue: number() },
    AdjustRangeValue: { rangeValueDelta: number(), rangeValueDeltaDefault: z.optional(flag()) },
  }),
  desires: {
    SetRangeValue: ({ payload, capability }) => ({
      rangeValue: within(payload.rangeValue, rangeOf(capability.configuration)),
    }),
    AdjustRangeValue: ({ payload: asked, current, capability }) => {
      // When the customer names no amount, 1 and -1 give only the direction.
      const isOneStep = asked.rangeValueDeltaDefault && Math.abs(asked.rangeValueDelta) === 1;
      const delta =
        asked.rangeValueDelta * (isOneStep ? capability.configuration.supportedRange.precision : 1);
      const value = current<number>('rangeValue');
      if (value === undefined) return ASK_THE_DEVICE;
      return { rangeValue: clamp(sum(value, delta), rangeOf(capability.configuration)) };
    },
  },
});

function rangeOf({ supportedRange }: Configuration): Limits {
  return { min: supportedRange.minimumValue, max: supportedRange.maximumValue };
}
