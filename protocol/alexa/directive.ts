import * as z from 'zod/mini';
import { InvalidInput, parseInput } from '../invalid-input.ts';
import { isObject, type JsonObject, nestsDeeperThan } from '../json.ts';
import { AlexaError } from './errors.ts';

/** The access token that the maker's login server issued to Alexa. It names one of the maker's users. */
export type MakerToken = string & { readonly brand: 'MakerToken' };

export interface Directive {
  readonly namespace: string;
  readonly name: string;
  readonly instance?: string;
  readonly endpoint?: { readonly endpointId: string; readonly token: MakerToken };
  readonly payload: JsonObject;
}

const MAX_NESTING = 32;
const text = z.string().check(z.minLength(1));

export const bearerSchema = z.object({
  token: z.pipe(
    text.check(z.maxLength(16_384)),
    z.transform((token) => token as MakerToken),
  ),
});

const envelopeSchema = z.object({
  directive: z.object({
    header: z.object({
      namespace: text.check(z.maxLength(128)),
      name: text.check(z.maxLength(128)),
      instance: z.nullish(text),
      // Each interface has its own versions, so any is accepted but "2": the retired API, whose messages differ.
      payloadVersion: z.string().check(z.regex(/^(?!2$)\d+(\.\d+)*$/)),
    }),
    endpoint: z.nullish(z.object({ endpointId: text, scope: bearerSchema })),
    payload: z.nullish(
      z.custom<JsonObject>(
        (payload) => isObject(payload) && !nestsDeeperThan(payload, MAX_NESTING),
        'must be an object',
      ),
    ),
  }),
});

/** Parses a part of a directive, or throws `INVALID_DIRECTIVE`. */
export function parseDirectivePart<T>(schema: z.ZodMiniType<T>, value: unknown, field = ''): T {
  try {
    return parseInput(schema, value, field);
  } catch (error) {
    throw error instanceof InvalidInput ? new AlexaError('INVALID_DIRECTIVE', error.message) : error;
  }
}

export function parseDirective(event: unknown): Directive {
  const { header, endpoint, payload } = parseDirectivePart(envelopeSchema, event).directive;
  return {
    namespace: header.namespace,
    name: header.name,
    instance: header.instance ?? undefined,
    endpoint: endpoint ? { endpointId: endpoint.endpointId, token: endpoint.scope.token } : undefined,
    payload: payload ?? {},
  };
}
