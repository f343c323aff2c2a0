import type { AlexaRegion } from './regions.ts';

// Amazon's addresses for app-to-app account linking, which starts in the maker's app.
// https://developer.amazon.com/docs/alexaplus/account-linking/your-app-to-alexa-step2

export const SKILL_STAGES = ['development', 'live'] as const;

export const CONSENT_SCOPE = 'alexa::skills:account_linking';
export const CONSENT_URLS = {
  alexaApp: 'https://alexa.amazon.com/spa/skill-account-linking-consent',
  fallback: 'https://www.amazon.com/ap/oa',
} as const;

/** The Alexa API's hosts. A customer's Amazon access token is sent to no other. */
export const ALEXA_API_URLS: Readonly<Record<AlexaRegion, string>> = {
  NA: 'https://api.amazonalexa.com',
  EU: 'https://api.eu.amazonalexa.com',
  FE: 'https://api.fe.amazonalexa.com',
};

export const REGION_PATH = '/v1/alexaApiEndpoint';
export const enablementPath = (skillId: string): string => `/v1/users/~current/skills/${skillId}/enablement`;
