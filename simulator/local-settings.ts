import { DEFAULT_MAX_GRANTS } from '../lambda/grants/limits.ts';
import type { IdentitySettings } from '../lambda/identity/settings.ts';
import type { AppLinkSettings } from '../lambda/state-api/app-link/settings.ts';
import { CONSENT_URLS } from '../protocol/alexa/app-linking.ts';
import { LOCAL_REGION } from './aws/engine.ts';
import { TABLES } from './aws/tables.ts';
import type { AllSettings } from './lambdas.ts';

export const SECRET_IDS = {
  lwa: 'lwa',
  keyRing: 'key-ring',
  webhook: 'webhook',
  appLinking: 'app-linking',
} as const;
export const LOCAL_SKILL_ID = 'amzn1.ask.skill.00000000-0000-4000-8000-000000000000';

/** The addresses of the services that the Lambdas call, simulated or not. */
export interface Neighbours {
  readonly webhookUrl: string;
  readonly lwaUrl: string;
  /** `{region}` in it becomes NA, EU or FE. */
  readonly gatewayUrl: string;
  readonly identity: IdentitySettings;
}

export function localSettings(
  queueUrl: string,
  { webhookUrl, lwaUrl, gatewayUrl, identity }: Neighbours,
): AllSettings {
  const gatewayIn = (region: string): string => gatewayUrl.replaceAll('{region}', region);
  return {
    DEPLOYMENT_NAME: 'local',
    HOME_REGION: LOCAL_REGION,
    HOME_ALIAS: 'local-directive:live',
    GRANTS_TABLE: TABLES.grants,
    DEVICES_TABLE: TABLES.devices,
    QUEUE_URL: queueUrl,
    LWA_URL: lwaUrl,
    LWA_SECRET: SECRET_IDS.lwa,
    KEY_RING_SECRET: SECRET_IDS.keyRing,
    MAX_GRANTS: DEFAULT_MAX_GRANTS,
    DEVICE_DEFAULTS: { manufacturerName: 'Example' },
    ALEXA_REGION: 'NA',
    SKILL_ID: LOCAL_SKILL_ID,
    IDENTITY: identity,
    DEVICE_CLOUD: { kind: 'webhook', url: webhookUrl, secretId: SECRET_IDS.webhook },
    PULL_DISCOVERY: false,
    API_AUTH: { kind: 'iam' },
    GATEWAY_URLS: { NA: gatewayIn('NA'), EU: gatewayIn('EU'), FE: gatewayIn('FE') },
  };
}

/** With the simulated Amazon at `url`. */
export function localAppLinking(url: string): AppLinkSettings {
  const local = (address: string): string => url + new URL(address).pathname;
  return {
    skillId: LOCAL_SKILL_ID,
    stage: 'development',
    secretId: SECRET_IDS.appLinking,
    redirectUris: 'any',
    consentUrls: { alexaApp: local(CONSENT_URLS.alexaApp), fallback: local(CONSENT_URLS.fallback) },
    tokenUrl: `${url}/auth/o2/token`,
    apiUrls: { NA: `${url}/NA`, EU: `${url}/EU`, FE: `${url}/FE` },
  };
}
