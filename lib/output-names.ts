import type { AlexaRegion } from '../protocol/alexa/regions.ts';

/** An output's key is the construct's id followed by one of these. The CLI finds outputs by that suffix. */
export type OutputName =
  | `DirectiveEndpoint${AlexaRegion}`
  | 'SkillId'
  | 'AlexaRegions'
  | 'ManufacturerName'
  | 'StateApiUrl'
  | 'StateApiDomainTarget'
  | 'AdminFunctionName'
  | 'LinkMonitorFunctionName'
  | 'LwaSecretId'
  | 'WebhookSecretId'
  | 'ApiKeySecretId'
  | 'AppLinkingSecretId'
  | 'AppLinkingRedirectUris'
  | 'AuthorizationUri'
  | 'AccessTokenUri'
  | 'AccountLinkingClientId'
  | 'AccountLinkingSecretCommand'
  | 'AuthenticationScheme'
  | 'AccountLinkingScope';
