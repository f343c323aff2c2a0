import * as z from 'zod/mini';
import { ALEXA_REGIONS } from '../alexa/regions.ts';

// The bodies of app-to-app linking.

const text = z.string().check(z.trim(), z.minLength(1), z.maxLength(4096));

export const appLinkRequestSchema = z.strictObject({ redirectUri: text });

export const appLinkSchema = z.object({
  alexaAppUrl: z.string(),
  fallbackUrl: z.string(),
  state: z.string(),
});
/** The start of an app-to-app link: the two consent URLs, and the `state` that `finishAppLink` needs. */
export type AppLink = z.infer<typeof appLinkSchema>;

export const appLinkCodesSchema = z.strictObject({
  state: text,
  /** Amazon's authorization code, from the redirect to the app. */
  code: text,
  /** An unused authorization code from the maker's login server, issued to Alexa's client. */
  authCode: text,
  /** The redirect address that `authCode` was issued for, if it is not the one of this link. */
  authCodeRedirectUri: z.nullish(text),
  /** The code verifier, if `authCode` was requested with PKCE. */
  authCodeVerifier: z.nullish(text),
});
/** The `state` and the two authorization codes with which an app-to-app link is finished. */
export type AppLinkCodes = z.infer<typeof appLinkCodesSchema>;

export const appLinkResultSchema = z.object({ enabled: z.literal(true), region: z.enum(ALEXA_REGIONS) });
/** The skill is enabled, for an Amazon account in this Alexa region. */
export type AppLinkResult = z.infer<typeof appLinkResultSchema>;
