import * as z from 'zod/mini';
import { defineInterface } from '../capabilities/definition.ts';
import { oneOfOrNewer } from '../capabilities/extensible.ts';
import { listOf, text } from '../capabilities/values.ts';
import { AlexaError } from '../errors.ts';

const KEYS = [
  'UP',
  'DOWN',
  'LEFT',
  'RIGHT',
  'SELECT',
  'PAGE_UP',
  'PAGE_DOWN',
  'PAGE_LEFT',
  'PAGE_RIGHT',
  'INFO',
  'MORE',
  'BACK',
] as const;

/** @see https://developer.amazon.com/docs/device-apis/alexa-keypadcontroller.html */
export const keypadController = defineInterface({
  namespace: 'Alexa.KeypadController',
  discovery: () => ({ keys: z._default(listOf(oneOfOrNewer(KEYS)), [...KEYS]) }),
  directives: () => ({ SendKeystroke: { keystroke: text() } }),
  desires: {
    SendKeystroke: ({ payload, capability: { keys } }) => {
      if (keys.some((key) => key === payload.keystroke)) return {};
      throw new AlexaError('INVALID_VALUE', `The device's keys are ${keys.join(', ')}.`);
    },
  },
});
