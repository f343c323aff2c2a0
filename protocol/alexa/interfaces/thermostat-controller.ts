import * as z from 'zod/mini';
import { defineInterface } from '../capabilities/definition.ts';
import { oneOfOrNewer } from '../capabilities/extensible.ts';
import { adjustTemperature, setTemperature } from '../capabilities/setpoint-directives.ts';
import { setpointProperty } from '../capabilities/setpoints.ts';
import { temperature } from '../capabilities/temperature.ts';
import { absent, flag, listOf, namedMode, oneOf, openEnum, unwrapped } from '../capabilities/values.ts';
import { AlexaError } from '../errors.ts';

const MODES = ['AUTO', 'COOL', 'HEAT', 'ECO', 'OFF', 'CUSTOM'] as const;
const MODES_OF_3_2 = [...MODES, 'EM_HEAT'] as const;

/** @see https://developer.amazon.com/docs/device-apis/alexa-thermostatcontroller.html */
export const thermostatController = defineInterface({
  namespace: 'Alexa.ThermostatController',
  versions: ['3', '3.1', '3.2'],
  discovery: () => ({
    supportedModes: absent('belongs in configuration'),
    configuration: z.optional(
      z.looseObject({
        // With the mode ON, Alexa silently drops the customer's whole discovery.
        supportedModes: z.optional(listOf(oneOfOrNewer(MODES_OF_3_2, ['ON']))),
        supportsScheduling: z.optional(flag()),
      }),
    ),
  }),
  faults: ({ version, configuration, properties }) => {
    const names = (properties?.supported ?? []).map(({ name }) => name);
    const newer = [...names, ...(configuration?.supportedModes ?? [])].find(
      (name) => name === 'EM_HEAT' || name === 'adaptiveRecoveryStatus',
    );
    return newer && !isFrom32(version) ? [{ field: 'version', message: `must be 3.2 for ${newer}` }] : [];
  },
  warnings: ({ properties }) => {
    const ends = properties?.supported?.filter(({ name }) => /^(lower|upper)Setpoint$/.test(name));
    const message = 'has only one of lowerSetpoint and upperSetpoint, so customers cannot set a band';
    return ends?.length === 1 ? [{ field: 'properties.supported', message }] : [];
  },
  properties: {
    targetSetpoint: setpointProperty(),
    lowerSetpoint: { ...setpointProperty(), byDefault: false },
    upperSetpoint: { ...setpointProperty(), byDefault: false },
    thermostatMode: {
      value: ({ version, configuration }) =>
        unwrapped(oneOf(configuration?.supportedModes ?? modesOf(version))),
    },
    adaptiveRecoveryStatus: { value: openEnum, byDefault: false },
  },
  directives: () => {
    const setpoint = z.optional(temperature());
    return {
      SetTargetTemperature: {
        targetSetpoint: setpoint,
        lowerSetpoint: setpoint,
        upperSetpoint: setpoint,
        schedule: z.optional(z.looseObject({})),
      },
      AdjustTargetTemperature: { targetSetpointDelta: temperature() },
      SetThermostatMode: { thermostatMode: namedMode() },
      ResumeSchedule: {},
    };
  },
  desires: {
    SetTargetTemperature: (request) => {
      if (request.payload.schedule && request.capability.configuration?.supportsScheduling === false)
        throw new AlexaError('UNWILLING_TO_SET_SCHEDULE', 'The thermostat takes no schedule.');
      return setTemperature(request, request.payload);
    },
    AdjustTargetTemperature: (request) => adjustTemperature(request, request.payload.targetSetpointDelta),
    SetThermostatMode: ({ payload, need, capability: { version, configuration } }) => {
      need('thermostatMode');
      const asked = payload.thermostatMode.value;
      const declared = configuration?.supportedModes;
      const thermostatMode = z.safeParse(oneOf(declared ?? modesOf(version)), asked).data;
      if (thermostatMode) return { thermostatMode };
      // A device that lists no modes is sent any mode, but one that Alexa would refuse in a report is not stored.
      if (!declared) return {};
      throw new AlexaError(
        'UNSUPPORTED_THERMOSTAT_MODE',
        `The thermostat's modes are ${declared.join(', ')}.`,
      );
    },
  },
});

const isFrom32 = (version: string): boolean => Number.parseFloat(version) >= 3.2;

function modesOf(version: string): readonly (typeof MODES_OF_3_2)[number][] {
  return isFrom32(version) ? MODES_OF_3_2 : MODES;
}
