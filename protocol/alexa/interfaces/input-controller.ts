import * as z from 'zod/mini';
import { defineInterface } from '../capabilities/definition.ts';
import { listOf, oneOf, preprocess, sameName, text } from '../capabilities/values.ts';

/** @see https://developer.amazon.com/docs/device-apis/alexa-inputcontroller.html */
export const inputController = defineInterface({
  namespace: 'Alexa.InputController',
  discovery: () => {
    const input = preprocess(
      (raw) => (typeof raw === 'string' ? { name: raw } : raw),
      z.looseObject({ name: text(), friendlyNames: z.optional(z.array(text())) }),
    );
    return { inputs: z.optional(listOf(input, { identity: ({ name }) => name })) };
  },
  properties: { input: { value: ({ inputs }) => (inputs ? oneOf(inputs.map(({ name }) => name)) : text()) } },
  directives: () => ({ SelectInput: { input: text() } }),
  desires: {
    SelectInput: ({ payload: { input }, capability: { inputs = [] } }) => {
      if (inputs.some(({ name }) => sameName(name, input))) return { input };
      const nicknamed = inputs.find(({ friendlyNames }) =>
        friendlyNames?.some((name) => sameName(name, input)),
      );
      return { input: nicknamed?.name ?? input };
    },
  },
});
