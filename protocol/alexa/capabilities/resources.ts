import * as z from 'zod/mini';
import { once } from './once.ts';
import { listOf, preprocess, text } from './values.ts';

export type FriendlyName =
  | { '@type': 'text'; value: { text: string; locale: string } }
  | { '@type': 'asset'; value: { assetId: string } };

export type Resources = { friendlyNames: FriendlyName[] };

/** What a customer may call something: words in a locale, or a name from Amazon's catalogue. */
export function friendlyNames(): z.ZodMiniType<FriendlyName[], FriendlyName[]> {
  const locale = preprocess(
    (raw) => (typeof raw === 'string' ? raw.replace('_', '-') : raw),
    z.string().check(z.regex(/^[a-z]{2,3}-[A-Z]{2}$/, 'must be a locale such as en-US')),
  );
  const assetId = z.string().check(z.regex(/^\w+(\.\w+)+$/, 'must be an id such as Alexa.Setting.FanSpeed'));
  const forms = [
    z.strictObject({ '@type': z.literal('text'), value: z.strictObject({ text: text(), locale }) }),
    z.strictObject({ '@type': z.literal('asset'), value: z.strictObject({ assetId }) }),
  ] as const;
  return listOf(z.discriminatedUnion('@type', forms, 'must be an object whose @type is text or asset'));
}

/** The form of `capabilityResources`, `modeResources` and `presetResources`. */
export const resources = once(
  (): z.ZodMiniType<Resources, Resources> => z.strictObject({ friendlyNames: friendlyNames() }),
);
