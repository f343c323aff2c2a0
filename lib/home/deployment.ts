import { ArnFormat, Aws, Stack } from 'aws-cdk-lib';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import type { Construct } from 'constructs';
import { DEFAULT_MAX_GRANTS } from '../../lambda/grants/limits.ts';
import type { DeviceCloudSettings, Settings } from '../../lambda/wiring/settings.ts';
import { ALEXA_API_URLS, CONSENT_URLS } from '../../protocol/alexa/app-linking.ts';
import { GATEWAY_URLS, LAMBDA_REGIONS, LWA_TOKEN_URL } from '../../protocol/alexa/regions.ts';
import { parseShadowSettings } from '../../protocol/maker/shadow/settings.ts';
import { inRegionOf } from '../props/check-controls.ts';
import { identitySecrets, identitySettings } from '../props/identity-settings.ts';
import { regionsToServe } from '../props/placement.ts';
import { referToSecret, type SecretReference } from '../props/secret-reference.ts';
import type { DeviceCloud, SmartHomeSkillProps } from '../props/skill-props.ts';
import { LIVE_ALIAS, resourceNames } from './resource-names.ts';
import type { Secrets } from './secrets.ts';

const DEFAULT_TOPIC_PREFIX = 'alexa';

type SharedSettings = Omit<Settings<'directive'> & Settings<'forwarder'>, 'ALEXA_REGION'> &
  Settings<'ingest'> &
  Settings<'reporter'> &
  Settings<'admin'>;

/** What the Lambdas need to know of the home region's resources, which it refers to by physical name. */
export interface Deployment {
  readonly name: string;
  readonly homeRegion: string;
  readonly props: SmartHomeSkillProps;
  readonly settings: SharedSettings;
  readonly arns: Readonly<Record<'grantsTable' | 'devicesTable' | 'queue' | 'homeAlias', string>>;
  /** The alias that Alexa calls in each region that is served. */
  readonly endpointArns: readonly string[];
  /** The start of every IoT topic's ARN. Absent when commands go to a webhook or a Lambda. */
  readonly topicArnPrefix?: string;
  /** The things whose shadows are read and written. Absent unless the device cloud is of the kind `shadow`. */
  readonly thingArns?: string;
  readonly secrets: Secrets;
  readonly identitySecrets: readonly SecretReference[];
}

export function describeDeployment(
  home: Construct,
  name: string,
  props: SmartHomeSkillProps,
  secrets: Secrets,
): Deployment {
  const stack = Stack.of(home);
  const names = resourceNames(name);
  const tableArn = (resourceName: string): string =>
    stack.formatArn({ service: 'dynamodb', resource: 'table', resourceName });
  const cloud = deviceCloudSettings(props.deviceCloud, secrets);
  const homeAlias = `${name}-directive:${LIVE_ALIAS}`;
  const aliasArn = (region: string): string =>
    stack.formatArn({
      service: 'lambda',
      region,
      resource: 'function',
      resourceName: homeAlias,
      arnFormat: ArnFormat.COLON_RESOURCE_NAME,
    });
  return {
    name,
    homeRegion: stack.region,
    props,
    secrets,
    identitySecrets: identitySecrets(props.identityServers).map((each) => referToSecret(home, each)),
    arns: {
      grantsTable: tableArn(names.grantsTable),
      devicesTable: tableArn(names.devicesTable),
      queue: stack.formatArn({ service: 'sqs', resource: names.queue }),
      homeAlias: aliasArn(stack.region),
    },
    endpointArns: regionsToServe(stack.region, props.alexaRegions).map((each) =>
      aliasArn(LAMBDA_REGIONS[each]),
    ),
    topicArnPrefix:
      'topicPrefix' in cloud
        ? stack.formatArn({ service: 'iot', resource: 'topic', resourceName: cloud.topicPrefix })
        : undefined,
    // A named shadow's ARN goes on after its thing's, so the wildcard covers it.
    thingArns:
      cloud.kind === 'shadow'
        ? stack.formatArn({ service: 'iot', resource: 'thing', resourceName: `${cloud.thingPrefix ?? ''}*` })
        : undefined,
    settings: {
      DEPLOYMENT_NAME: name,
      HOME_REGION: stack.region,
      HOME_ALIAS: homeAlias,
      GRANTS_TABLE: names.grantsTable,
      DEVICES_TABLE: names.devicesTable,
      QUEUE_URL: `https://sqs.${stack.region}.${Aws.URL_SUFFIX}/${stack.account}/${names.queue}`,
      LWA_URL: LWA_TOKEN_URL,
      LWA_SECRET: secrets.lwa.id,
      KEY_RING_SECRET: secrets.keyRing.id,
      GATEWAY_URLS,
      SKILL_ID: props.skillId,
      MAX_GRANTS: props.maxGrantsPerUser ?? DEFAULT_MAX_GRANTS,
      DEVICE_DEFAULTS: props.deviceDefaults,
      IDENTITY: identitySettings(props.identityServers, props.neverUnlink),
      DEVICE_CLOUD: cloud,
      PULL_DISCOVERY: 'pullDiscovery' in props.deviceCloud && props.deviceCloud.pullDiscovery === true,
      APP_LINKING: appLinkingSettings(props, secrets),
      API_AUTH: secrets.apiKey ? { kind: 'apiKey', secretId: secrets.apiKey.id } : { kind: 'iam' },
    },
  };
}

/** The maker's key for the resources in the region of `scope`. */
export function keyFor(scope: Construct, { homeRegion, props }: Deployment): IKey | undefined {
  return inRegionOf(scope, homeRegion, props.encryptionKey);
}

function deviceCloudSettings(cloud: DeviceCloud, { webhook }: Secrets): DeviceCloudSettings {
  if (cloud.kind === 'iot' || cloud.kind === 'shadow') {
    const topics = { endpoint: cloud.endpoint, topicPrefix: cloud.topicPrefix ?? DEFAULT_TOPIC_PREFIX };
    if (cloud.kind === 'iot') return { kind: 'iot', ...topics };
    const { keys, thingPrefix, presence } = cloud;
    return { kind: 'shadow', ...topics, ...parseShadowSettings({ keys, thingPrefix, presence }) };
  }
  if (cloud.kind === 'lambda') return { kind: 'lambda', functionArn: cloud.handler.functionArn };
  if (!webhook) throw new Error('A webhook needs its signing secret');
  return { kind: 'webhook', url: cloud.url, secretId: webhook.id };
}

function appLinkingSettings(
  { appLinking, skillId }: SmartHomeSkillProps,
  secrets: Secrets,
): SharedSettings['APP_LINKING'] {
  if (!appLinking || !secrets.appLinking) return undefined;
  return {
    skillId,
    stage: appLinking.stage ?? 'live',
    secretId: secrets.appLinking.id,
    redirectUris: [...appLinking.redirectUris],
    consentUrls: CONSENT_URLS,
    tokenUrl: LWA_TOKEN_URL,
    apiUrls: ALEXA_API_URLS,
  };
}
