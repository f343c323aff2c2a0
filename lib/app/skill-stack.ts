import { Stack } from 'aws-cdk-lib';
import { type ISecret, Secret } from 'aws-cdk-lib/aws-secretsmanager';
import type { Construct } from 'constructs';
import { CognitoAccountLinking, type DeviceCloud, type IdentityServer, SmartHomeSkill } from '../index.ts';
import type { AppSettings } from './context-settings.ts';

/** The stack that a checkout deploys. For props beyond its settings, use the construct in an app of your own. */
export class SkillStack extends Stack {
  constructor(scope: Construct, settings: AppSettings) {
    super(scope, settings.stackName, { env: { region: settings.homeRegion } });
    new SmartHomeSkill(this, 'Skill', {
      skillId: settings.skillId,
      identityServers: [{ ...this.#identityServer(settings), userClaim: settings.userClaim }],
      deviceCloud: deviceCloud(settings),
      deviceDefaults: { manufacturerName: settings.manufacturerName, model: settings.model },
      keyRingSecret: this.#secretNamed('KeyRingSecret', settings.keyRingSecret),
      neverUnlink: settings.neverUnlink,
      alexaRegions: settings.alexaRegions,
      stateApi: { auth: { kind: settings.apiAuth } },
      alarmEmails: settings.alarmEmails,
    });
  }

  #secretNamed(id: string, name: string | undefined): ISecret | undefined {
    return name ? Secret.fromSecretNameV2(this, id, name) : undefined;
  }

  #identityServer(settings: AppSettings): IdentityServer {
    const {
      issuer,
      clientIds,
      introspectionUrl,
      introspectionSecret,
      vendorId = '',
      loginDomain = '',
    } = settings;
    if (issuer) return { kind: 'jwt', issuer, clientIds: clientIds ?? [] };
    if (introspectionUrl) {
      const credentials = this.#secretNamed('IntrospectionSecret', introspectionSecret);
      return { kind: 'introspection', url: introspectionUrl, clientIds, credentials };
    }
    return new CognitoAccountLinking(this, 'Linking', { vendorId, loginDomain }).identityServer;
  }
}

function deviceCloud({ iotEndpoint, shadow, webhookUrl = '', pullDiscovery }: AppSettings): DeviceCloud {
  if (iotEndpoint && shadow) return { ...shadow, kind: 'shadow', endpoint: iotEndpoint };
  return iotEndpoint
    ? { kind: 'iot', endpoint: iotEndpoint }
    : { kind: 'webhook', url: webhookUrl, pullDiscovery };
}
