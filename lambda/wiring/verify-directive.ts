import { unknown } from '../../protocol/finding.ts';
import { checkMakerLambda, checkShadows } from '../operator/verification/aws-clouds.ts';
import type { Verification } from '../operator/verification/contract.ts';
import { checkLoginServer } from '../operator/verification/login-servers.ts';
import { checkLwa } from '../operator/verification/lwa.ts';
import { checkWebhook } from '../operator/verification/webhook.ts';
import { byDeadline } from '../platform/clock.ts';
import type { Platform } from './platform.ts';
import type { DeviceCloudSettings, Settings } from './settings.ts';
import { forVerifying, type VerifyingPlatform, verifySecrets } from './verify-secrets.ts';

/** Checks everything outside AWS that a directive depends on, side by side. */
export async function verifyDirective(
  shared: Platform,
  settings: Settings<'directive'>,
): Promise<Verification> {
  const platform = forVerifying(shared);
  const [secrets, cloud, lwa, loginServers] = await Promise.all([
    verifySecrets(shared, settings),
    verifyCloud(platform, settings.DEVICE_CLOUD),
    textOf(platform, settings.LWA_SECRET).then((secret) =>
      checkLwa(settings.LWA_URL, secret, { ...platform, http: platform.amazonHttp }),
    ),
    Promise.all(settings.IDENTITY.servers.map((server) => checkLoginServer(server, platform))),
  ]);
  return { ...secrets, ...cloud, lwa, loginServers };
}

async function verifyCloud(platform: VerifyingPlatform, cloud: DeviceCloudSettings): Promise<Verification> {
  if (cloud.kind === 'webhook')
    return checkWebhook(cloud.url, await textOf(platform, cloud.secretId), platform);
  if (cloud.kind === 'lambda')
    return {
      signedCall: await checkMakerLambda(cloud.functionArn, platform),
      functionArn: cloud.functionArn,
    };
  return {
    signedCall:
      cloud.kind === 'shadow'
        ? await checkShadows(cloud, platform)
        : unknown('The stack may only publish to AWS IoT Core, and a device could act on that.'),
    unsignedCall: unknown("Your own IoT policies decide who else may reach a device's topics and shadow."),
  };
}

/** A secret that cannot be read fails the check of the secrets, and leaves the others unknown. */
function textOf({ secrets, clock, deadline }: VerifyingPlatform, id: string): Promise<string | undefined> {
  return byDeadline(clock, deadline, secrets.read(id)).catch(() => undefined);
}
