import * as z from 'zod/mini';
import { sensorList } from '../capabilities/bypass.ts';
import { defineInterface } from '../capabilities/definition.ts';
import { oneOfOrNewer } from '../capabilities/extensible.ts';
import { absent, flag, listOf, oneOf, text, wholeNumberFrom, wrapped } from '../capabilities/values.ts';
import { AlexaError } from '../errors.ts';

export const ARMED = ['ARMED_AWAY', 'ARMED_STAY', 'ARMED_NIGHT'] as const;
const alarm = { value: () => wrapped('value', oneOf(['OK', 'ALARM'])) };
const rareAlarm = { ...alarm, byDefault: false } as const;

/** @see https://developer.amazon.com/docs/device-apis/alexa-securitypanelcontroller.html */
export const securityPanelController = defineInterface({
  namespace: 'Alexa.SecurityPanelController',
  discovery: () => {
    const pinTypes = z.optional(listOf(wrapped('type', oneOfOrNewer(['FOUR_DIGIT_PIN'])), { atLeast: 0 }));
    const configuration = z.looseObject({
      supportedArmStates: z.optional(listOf(wrapped('value', oneOfOrNewer([...ARMED, 'DISARMED'])))),
      supportedAuthorizationTypes: pinTypes,
      supportedCredentialTypes: pinTypes,
      supportsArmInstant: z.optional(flag()),
    });
    return {
      configuration: z.optional(configuration),
      supportedArmStates: absent('belongs in configuration'),
    };
  },
  properties: {
    armState: {
      value: ({ configuration }) =>
        oneOf([
          ...new Set([
            ...(configuration?.supportedArmStates?.map(({ value }) => value) ?? ARMED),
            'DISARMED' as const,
          ]),
        ]),
    },
    burglaryAlarm: alarm,
    fireAlarm: rareAlarm,
    carbonMonoxideAlarm: rareAlarm,
    waterAlarm: rareAlarm,
  },
  directives: () => ({
    Arm: { armState: text() },
    Disarm: { authorization: z.optional(z.object({ type: text(), value: text() })) },
  }),
  desires: {
    // Arm carries no PIN, so it must never leave the house less guarded than it was.
    Arm: ({ payload, current, capability }) => {
      const listed = capability.configuration?.supportedArmStates?.map(({ value }) => value) ?? [];
      const armed = [...new Set([...ARMED, ...listed])].filter((state) => state !== 'DISARMED');
      const armState = z.safeParse(oneOf(armed), payload.armState).data;
      if (!armState) throw new AlexaError('INVALID_VALUE', `armState must be one of ${armed.join(', ')}.`);
      if (current('armState') === 'ARMED_AWAY' && armState !== 'ARMED_AWAY')
        throw new AlexaError(
          'AUTHORIZATION_REQUIRED',
          'The panel must be disarmed before it leaves ARMED_AWAY.',
        );
      return { armState };
    },
    // The PIN is the maker's to check. Alexa sends none when it has checked a voice code itself.
    Disarm: () => ({ armState: 'DISARMED' }),
  },
  answers: {
    Arm: ({ read }) => ({
      name: 'Arm.Response',
      payload: read({
        exitDelayInSeconds: z.optional(wholeNumberFrom(0, 255)),
        bypassedEndpoints: z.optional(sensorList()),
      }),
    }),
  },
});
