import { Annotations, ArnFormat, Aws, CfnResource, Stack } from 'aws-cdk-lib';
import { Policy, PolicyStatement, Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import { QueueEncryption, type QueueProps } from 'aws-cdk-lib/aws-sqs';
import type { Construct } from 'constructs';
import { suppress } from './suppressions.ts';

/** The services that call KMS with their caller's role, by the type of resource that they encrypt. */
const CALLS_AS_THE_ROLE: Readonly<Record<string, string>> = {
  'AWS::DynamoDB::Table': 'dynamodb',
  'AWS::SQS::Queue': 'sqs',
  'AWS::SecretsManager::Secret': 'secretsmanager',
  'AWS::Logs::LogGroup': 'logs',
};

export function queueEncryption(key?: IKey): QueueProps {
  return key
    ? { encryption: QueueEncryption.KMS, encryptionMasterKey: key }
    : { encryption: QueueEncryption.SQS_MANAGED };
}

/**
 * Lets every role within `scope` use the key through the services that hold its data, and never directly. Each service
 * still checks the role's access to the resource. For an environment, Lambda makes a KMS grant by itself.
 */
export function shareKey(scope: Construct, key: IKey, logGroupNames: string): void {
  const stack = Stack.of(scope);
  const all = scope.node.findAll();
  const encrypted = all
    .filter(CfnResource.isCfnResource)
    .filter(({ cfnResourceType }) => cfnResourceType in CALLS_AS_THE_ROLE);
  const services = new Set(encrypted.map(({ cfnResourceType }) => CALLS_AS_THE_ROLE[cfnResourceType]));
  const via = [...services].sort().map((service) => `${service}.${stack.region}.${Aws.URL_SUFFIX}`);
  const policy = new Policy(scope, 'KeyUse', {
    roles: all.filter((each) => each instanceof Role),
    statements: [
      new PolicyStatement({
        actions: ['kms:Decrypt', 'kms:GenerateDataKey'],
        resources: [key.keyArn],
        conditions: { StringEquals: { 'kms:ViaService': via } },
      }),
    ],
  });
  suppress(policy, 'NIST.800.53.R5-IAMNoInlinePolicy');
  // On a live skill the roles must have the key before anything is encrypted with it, or calls would fail in between.
  for (const resource of encrypted) resource.node.addDependency(policy);

  // https://docs.aws.amazon.com/AmazonCloudWatch/latest/logs/encrypt-log-data-kms.html
  const logGroups = stack.formatArn({
    service: 'logs',
    resource: 'log-group',
    resourceName: logGroupNames,
    arnFormat: ArnFormat.COLON_RESOURCE_NAME,
  });
  admit(scope, key, `logs.${stack.region}.amazonaws.com`, {
    actions: ['kms:Encrypt', 'kms:Decrypt', 'kms:ReEncrypt*', 'kms:GenerateDataKey*', 'kms:DescribeKey'],
    conditions: { ArnLike: { 'kms:EncryptionContext:aws:logs:arn': logGroups } },
  });
}

/**
 * Lets this account's alarms publish to a topic that is encrypted with the key.
 *
 * @see https://docs.aws.amazon.com/sns/latest/dg/sns-key-management.html#compatibility-with-aws-services
 */
export function admitAlarms(scope: Construct, key: IKey): void {
  admit(scope, key, 'cloudwatch.amazonaws.com', {
    actions: ['kms:Decrypt', 'kms:GenerateDataKey*'],
    conditions: { StringEqualsIfExists: { 'aws:SourceAccount': Stack.of(scope).account } },
  });
}

interface Permission {
  readonly actions: string[];
  readonly conditions: Record<string, unknown>;
}

/** Adds a service to the key's policy. CDK cannot change an imported key, so synth then says what to add. */
function admit(scope: Construct, key: IKey, service: string, permission: Permission): void {
  const principals = [ServicePrincipal.fromStaticServicePrincipleName(service)];
  const statement = new PolicyStatement({ ...permission, principals, resources: ['*'] });
  if (key.addToResourcePolicy(statement).statementAdded) return;
  Annotations.of(scope).addWarningV2(
    'cdk-alexa-smart-home:importedKey',
    `The key ${key.node.path} is imported, so its policy must already allow ${service} these actions: ` +
      `${permission.actions.join(', ')}. See docs/security.md.`,
  );
}
