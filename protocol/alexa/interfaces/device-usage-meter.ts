import * as z from 'zod/mini';
import { InvalidInput } from '../../invalid-input.ts';
import { defineInterface } from '../capabilities/definition.ts';
import { oneOfOrNewer } from '../capabilities/extensible.ts';
import {
  inWholeSeconds,
  numberThat,
  timestamp,
  wholeNumber,
  wholeNumberFrom,
} from '../capabilities/values.ts';

const SOURCES = ['electricity', 'naturalGas'] as const;
const YEAR_IN_SECONDS = 366 * 86_400;

/** @see https://developer.amazon.com/en-US/docs/alexa/device-apis/alexa-deviceusage-meter.html */
export const deviceUsageMeter = defineInterface({
  namespace: 'Alexa.DeviceUsage.Meter',
  versions: ['1.0'],
  discovery: () => {
    const metered = {
      measuringMethod: oneOfOrNewer(['MEASURED', 'ESTIMATED']),
      defaultResolution: wholeNumberFrom(1, YEAR_IN_SECONDS),
    };
    const energySources = z
      .looseObject({
        electricity: z.optional(
          z.looseObject({ unit: oneOfOrNewer(['MILLIWATT_HOUR'], ['BTU', 'CUBIC_FOOT']), ...metered }),
        ),
        naturalGas: z.optional(
          z.looseObject({ unit: oneOfOrNewer(['BTU', 'CUBIC_FOOT'], ['MILLIWATT_HOUR']), ...metered }),
        ),
      })
      .check(z.refine((sources) => Object.keys(sources).length > 0, 'must have electricity or naturalGas'));
    return { configurations: z.looseObject({ energySources }) };
  },
  directives: () => {
    const fault = z.optional(z.looseObject({ errorCode: z.optional(z.string()) }));
    return {
      ReportMeasurements: {},
      ReduceResolution: { limit: z.optional(wholeNumber()), duration: z.optional(z.string()) },
      InvalidMeasurementError: { electricity: fault, naturalGas: fault },
    };
  },
  events: {
    MeasurementsReport: ({ read, time, capability }) => {
      const interval = z
        .object({
          usage: numberThat(z.nonnegative()),
          start: timestamp(),
          end: z._default(timestamp(), inWholeSeconds(time)),
        })
        .check(z.refine(({ start, end }) => start < end, 'must end after its start'));
      const intervals = z.optional(z.array(interval).check(z.minLength(1)));
      const report = read({ electricityIntervals: intervals, naturalGasIntervals: intervals });
      const reported = SOURCES.filter((source) => report[`${source}Intervals`]);
      if (reported.length === 0)
        throw InvalidInput.at('payload', 'must have electricityIntervals or naturalGasIntervals');
      const stray = reported.find((source) => !capability.configurations.energySources[source]);
      if (stray)
        throw InvalidInput.at(
          `payload.${stray}Intervals`,
          `must be left out: the meter declares no ${stray}`,
        );
      return report;
    },
  },
});
