import * as z from 'zod/mini';
import { once } from './once.ts';
import { listOf, number, text } from './values.ts';

/**
 * The `semantics` object, which maps words such as "open" and "closed" to a capability's directives and values.
 *
 * @see https://developer.amazon.com/docs/alexaplus/device-apis/alexa-discovery-objects
 */
export const semantics = once(() => {
  const actions = listOf(
    z.string().check(z.regex(/^Alexa\.Actions\.\w+$/, 'must be an action such as Alexa.Actions.Open')),
  );
  const states = listOf(
    z.string().check(z.regex(/^Alexa\.States\.\w+$/, 'must be a state such as Alexa.States.Open')),
  );
  const directive = z.strictObject({ name: text(), payload: z.optional(z.looseObject({})) });
  const range = z
    .strictObject({ minimumValue: number(), maximumValue: number() })
    .check(z.refine((each) => each.minimumValue <= each.maximumValue, 'must not end below its start'));
  const stateMapping = z.discriminatedUnion(
    '@type',
    [
      z.strictObject({
        '@type': z.literal('StatesToValue'),
        states,
        value: z.union([z.string(), z.number()]),
      }),
      z.strictObject({ '@type': z.literal('StatesToRange'), states, range }),
    ],
    'must be an object whose @type is StatesToValue or StatesToRange',
  );
  return z.strictObject({
    actionMappings: z.optional(
      z.array(z.strictObject({ '@type': z.literal('ActionsToDirective'), actions, directive })),
    ),
    stateMappings: z.optional(z.array(stateMapping)),
  });
});
export type Semantics = z.output<ReturnType<typeof semantics>>;
