import { SECOND } from '../../protocol/durations.ts';
import type { Verification } from '../operator/verification/contract.ts';
import { checkSecrets, type SecretInUse } from '../operator/verification/secrets.ts';
import { secretsManagerReader } from '../platform/aws/secrets-manager.ts';
import { Secrets } from '../platform/secrets.ts';
import type { Platform } from './platform.ts';
import type { Settings } from './settings.ts';

/** Well within the directive Lambda's timeout, which is the shortest. */
const TIME_TO_VERIFY = 7 * SECOND;

export type VerifyingPlatform = Platform & { readonly deadline: number };

/** The platform with a cache of its own, so that a secret that was just mended is seen. */
export function forVerifying(platform: Platform): VerifyingPlatform {
  const { aws, clock } = platform;
  const secrets = new Secrets(secretsManagerReader(aws), clock);
  return { ...platform, secrets, deadline: clock.now() + TIME_TO_VERIFY };
}

type AnySettings = Partial<Settings<'directive'> & Settings<'ingest'>>;

/** Checks the secrets that a Lambda's settings name. */
export async function verifySecrets(platform: Platform, settings: AnySettings): Promise<Verification> {
  const { DEVICE_CLOUD: cloud, API_AUTH: auth, IDENTITY: identity } = settings;
  const inUse: SecretInUse[] = [
    ['pair', settings.LWA_SECRET],
    ['keyRing', settings.KEY_RING_SECRET],
    ['webhook', cloud?.kind === 'webhook' ? cloud.secretId : undefined],
    ['apiKey', auth?.kind === 'apiKey' ? auth.secretId : undefined],
    ['pair', settings.APP_LINKING?.secretId],
    ...(identity?.servers ?? []).map(
      (server): SecretInUse => [
        'introspection',
        server.kind === 'introspection' ? server.credentialsSecretId : undefined,
      ],
    ),
  ];
  return { secrets: await checkSecrets(inUse, forVerifying(platform)) };
}
