import * as z from 'zod/mini';
import type { JsonObject } from '../../json.ts';
import { causeOr } from '../capabilities/cause.ts';
import { defineInterface, type Outcome } from '../capabilities/definition.ts';
import { flag } from '../capabilities/values.ts';
import { AlexaError } from '../errors.ts';
import { formatTime } from '../time.ts';

/** @see https://developer.amazon.com/docs/device-apis/alexa-scenecontroller.html */
export const sceneController = defineInterface({
  namespace: 'Alexa.SceneController',
  discovery: () => ({ supportsDeactivation: z.optional(flag()), proactivelyReported: z.optional(flag()) }),
  directives: () => ({ Activate: {}, Deactivate: {} }),
  desires: {
    Deactivate: ({ capability }) => {
      if (capability.supportsDeactivation !== false) return {};
      throw new AlexaError('INVALID_DIRECTIVE', 'The scene cannot be deactivated.');
    },
  },
  answers: {
    Activate: (outcome) => ({ name: 'ActivationStarted', payload: started(outcome) }),
    Deactivate: (outcome) => ({ name: 'DeactivationStarted', payload: started(outcome) }),
  },
});

function started({ read, now }: Outcome): JsonObject {
  return { ...read({ cause: causeOr('VOICE_INTERACTION') }), timestamp: formatTime(now) };
}
