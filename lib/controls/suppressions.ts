import { Validations } from 'aws-cdk-lib';
import type { Construct } from 'constructs';

const NO_ROTATION = 'Amazon or your backend shares each secret, and ring keys must outlive their tokens.';
const NO_EXECUTION_LOG = 'Execution logs can quote headers. The ingest Lambda logs refusals.';
const NOTHING_ABROAD = 'Only abroad, where no user id or token is stored.';
const COGNITO_EXTRAS = 'MFA and the Plus plan are your choice: pass a `userPool`.';

/** Every cdk-nag rule that the constructs suppress, with the reason. A test holds docs/security.md to this list. */
export const SUPPRESSIONS = {
  'AwsSolutions-APIG1': 'Only without `accessLogs`.',
  'AwsSolutions-APIG2': 'The ingest Lambda validates requests.',
  'AwsSolutions-APIG3': 'Only without `webAcl`.',
  'AwsSolutions-APIG4': 'Only with an API key, which the ingest Lambda checks.',
  'AwsSolutions-APIG6': NO_EXECUTION_LOG,
  'AwsSolutions-COG2': COGNITO_EXTRAS,
  'AwsSolutions-COG4': 'The caller is your backend.',
  'AwsSolutions-COG8': COGNITO_EXTRAS,
  'AwsSolutions-IAM5':
    "Wildcards cover only IoT topics and things, an imported secret's key, X-Ray and network interfaces.",
  'AwsSolutions-L1': 'The bundles are tested on their runtime.',
  'AwsSolutions-SMG4': NO_ROTATION,
  'AwsSolutions-SQS3': 'The IoT failure queue is a dead-letter queue.',
  'NIST.800.53.R5-APIGWCacheEnabledAndEncrypted': 'A cache would serve stale state.',
  'NIST.800.53.R5-APIGWExecutionLoggingEnabled': NO_EXECUTION_LOG,
  'NIST.800.53.R5-APIGWSSLEnabled': 'A Lambda integration takes no client certificate.',
  'NIST.800.53.R5-CloudWatchLogGroupEncrypted': NOTHING_ABROAD,
  'NIST.800.53.R5-DynamoDBInBackupPlan': 'Point-in-time recovery is on.',
  'NIST.800.53.R5-IAMNoInlinePolicy': 'Each policy lives and dies with its roles.',
  'NIST.800.53.R5-LambdaConcurrency': 'Only without `reservedConcurrency`, which new accounts cannot set.',
  'NIST.800.53.R5-LambdaDLQ': 'Callers get the error, and queued and IoT messages have dead-letter queues.',
  'NIST.800.53.R5-LambdaInsideVPC': 'Only forwarders, which call nothing but Lambda.',
  'NIST.800.53.R5-SecretsManagerRotationEnabled': NO_ROTATION,
  'NIST.800.53.R5-SNSEncryptedKMS': NOTHING_ABROAD,
} as const;

/** Suppresses the rules for `scope` and everything in it. */
export function suppress(scope: Construct, ...rules: (keyof typeof SUPPRESSIONS)[]): void {
  Validations.of(scope).acknowledge(...rules.map((id) => ({ id, reason: SUPPRESSIONS[id] })));
}
