import { PolicyStatement } from 'aws-cdk-lib/aws-iam';
import { MONITOR_PARTITION } from '../../lambda/platform/keys.ts';
import type { LambdaName } from '../../lambda/wiring/settings.ts';
import type { Deployment } from '../home/deployment.ts';
import { decryptSecret } from '../home/secret-grants.ts';
import type { SecretReference } from '../props/secret-reference.ts';
import { ACCESS, type Resource } from './access.ts';

type Target = Pick<SecretReference, 'arnPattern' | 'keyArn'>;

/**
 * The link monitor can read the key ring, so it is kept from every item that has a customer's tokens.
 *
 * @see https://docs.aws.amazon.com/amazondynamodb/latest/developerguide/specifying-conditions.html
 */
const CONDITIONS: Partial<Record<Resource, Record<string, unknown>>> = {
  testLinks: { 'ForAllValues:StringEquals': { 'dynamodb:LeadingKeys': [MONITOR_PARTITION] } },
};

/** The IAM statements for a Lambda's entry in `ACCESS`, limited to the resources that this deployment has. */
export function accessStatements(lambda: LambdaName, deployment: Deployment): PolicyStatement[] {
  const targets = targetsOf(deployment);
  const granted = (Object.keys(targets) as Resource[]).flatMap((resource) => {
    const actions = ACCESS[lambda][resource];
    return actions && targets[resource].length > 0
      ? [{ actions: [...actions], on: targets[resource], conditions: CONDITIONS[resource] }]
      : [];
  });
  const statements = granted.map(
    ({ actions, on, conditions }) =>
      new PolicyStatement({ actions, resources: on.map(({ arnPattern }) => arnPattern), conditions }),
  );
  const decryptions = granted
    .flatMap(({ on }) => on)
    .flatMap(({ keyArn, arnPattern }) =>
      keyArn ? decryptSecret(keyArn, arnPattern, deployment.homeRegion) : [],
    );
  return [...statements, ...decryptions];
}

function targetsOf(deployment: Deployment): Record<Resource, readonly Target[]> {
  const { arns, secrets, topicArnPrefix } = deployment;
  const cloud = deployment.settings.DEVICE_CLOUD;
  const topics = (below: string): Target[] =>
    topicArnPrefix ? [{ arnPattern: `${topicArnPrefix}/${below}` }] : [];
  return {
    devicesTable: [{ arnPattern: arns.devicesTable }],
    grantsTable: [{ arnPattern: arns.grantsTable }],
    queue: [{ arnPattern: arns.queue }],
    lwaSecret: [secrets.lwa],
    keyRingSecret: [secrets.keyRing],
    webhookSecret: secrets.webhook ? [secrets.webhook] : [],
    makerFunction: 'functionArn' in cloud ? [{ arnPattern: cloud.functionArn }] : [],
    apiKeySecret: secrets.apiKey ? [secrets.apiKey] : [],
    appLinkingSecret: secrets.appLinking ? [secrets.appLinking] : [],
    identitySecrets: deployment.identitySecrets,
    commandTopics: topics('*/*/commands'),
    noticeTopics: topics('*/notices'),
    shadows: deployment.thingArns ? [{ arnPattern: deployment.thingArns }] : [],
    homeAlias: [{ arnPattern: arns.homeAlias }],
    testLinks: [{ arnPattern: arns.grantsTable }],
    endpoints: deployment.endpointArns.map((arnPattern) => ({ arnPattern })),
  };
}
