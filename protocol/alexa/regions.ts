export const ALEXA_REGIONS = ['NA', 'EU', 'FE'] as const;
export type AlexaRegion = (typeof ALEXA_REGIONS)[number];

/** The one AWS region in which Alexa calls a skill's Lambda, for each of its own regions. */
export const LAMBDA_REGIONS: Readonly<Record<AlexaRegion, string>> = {
  NA: 'us-east-1',
  EU: 'eu-west-1',
  FE: 'us-west-2',
};

/** @see https://developer.amazon.com/docs/smarthome/send-events-to-the-alexa-event-gateway.html */
export const GATEWAY_URLS: Readonly<Record<AlexaRegion, string>> = {
  NA: 'https://api.amazonalexa.com/v3/events',
  EU: 'https://api.eu.amazonalexa.com/v3/events',
  FE: 'https://api.fe.amazonalexa.com/v3/events',
};

export const LWA_TOKEN_URL = 'https://api.amazon.com/auth/o2/token';
