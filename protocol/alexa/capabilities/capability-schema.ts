import * as z from 'zod/mini';
import type { AlexaInterface, Shape } from './definition.ts';
import { NOT_A_VERSION, VERSION, versionOrNewer } from './extensible.ts';
import { once, oncePer } from './once.ts';
import { resources } from './resources.ts';
import { semantics } from './semantics.ts';
import { absent, flag, listOf, preprocess, text, wrapped } from './values.ts';

/** The members that a capability of any known interface may have. */
export const commonMembers = once(() => {
  const authentication = z.looseObject({
    level: z.optional(z.int32()),
    customPolicy: z.optional(z.looseObject({ policyName: z.optional(text()) })),
  });
  return {
    type: z._default(z.literal('AlexaInterface'), 'AlexaInterface'),
    properties: z.optional(
      z.looseObject({
        supported: z.optional(listOf(wrapped('name', text()), { atLeast: 0 })),
        proactivelyReported: z.optional(flag()),
        retrievable: z.optional(flag()),
        nonControllable: z.optional(flag()),
      }),
    ),
    capabilityResources: z.optional(resources()),
    semantics: z.optional(semantics()),
    directiveConfigurations: z.optional(
      z.array(
        z.looseObject({
          directives: z.optional(z.array(text())),
          requestedAuthenticationConfidenceLevel: z.optional(authentication),
        }),
      ),
    ),
  };
});

export const capabilitySchema = oncePer(
  (definition: AlexaInterface): z.ZodMiniObject<Shape, z.core.$loose> => {
    const { versions = ['3'], hasInstances, discovery } = definition;
    const { type, ...common } = commonMembers();
    return z.looseObject({
      type,
      interface: z.string(),
      instance: hasInstances ? text() : z.optional(text()),
      nonControllable: absent('belongs in properties'),
      version: z._default(versionOrNewer(versions), versions[0]),
      ...common,
      ...discovery?.(),
    });
  },
);

/**
 * A capability of a foreign interface: one that is not in the registry. Only the members that route its messages
 * are checked.
 */
export const foreignCapability = once(() =>
  z.looseObject({
    type: z.literal('AlexaInterface'),
    interface: z.string().check(z.regex(/^[\w.-]{1,128}$/, 'must be a namespace such as Alexa.UIController')),
    version: preprocess(String, z.string().check(z.regex(VERSION, NOT_A_VERSION))),
    instance: z.optional(text()),
    properties: commonMembers().properties,
  }),
);
