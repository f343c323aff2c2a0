import { Aws, Stack } from 'aws-cdk-lib';
import { Grant, type IGrantable, PolicyStatement } from 'aws-cdk-lib/aws-iam';
import { type ISecret, Secret, type SecretProps } from 'aws-cdk-lib/aws-secretsmanager';
import type { Construct } from 'constructs';
import { referToName } from '../props/secret-reference.ts';

/** A secret whose `grantRead` works wherever its KMS key and its reader are. */
export class SkillSecret extends Secret {
  readonly #arnPattern: string;

  constructor(scope: Construct, id: string, props: SecretProps & { secretName: string }) {
    super(scope, id, props);
    this.#arnPattern = referToName(scope, props.secretName).arnPattern;
  }

  override grantRead(grantee: IGrantable, versionStages?: string[]): Grant {
    return (
      grantReadByIam(this, { secret: this, arnPattern: this.#arnPattern }, grantee, versionStages) ??
      super.grantRead(grantee, versionStages)
    );
  }
}

/**
 * For a secret under a KMS key, CDK's `grantRead` names the grantee in the key's policy. That does nothing for an
 * imported key, and makes a cycle between stacks. So a grantee in the same account gets it all in its own policy.
 *
 * @returns Nothing where CDK's `grantRead` is right.
 */
export function grantReadByIam(
  home: Construct,
  { secret, arnPattern }: { secret: ISecret; arnPattern: string },
  grantee: IGrantable,
  versionStages?: string[],
): Grant | undefined {
  const key = secret.encryptionKey;
  const { account, region } = Stack.of(home);
  const isLocal = [grantee.grantPrincipal.principalAccount, secret.env.account].every(
    (each) => each === account,
  );
  if (!key || 'aliasName' in key || !isLocal) return undefined;
  grantee.grantPrincipal.addToPrincipalPolicy(decryptSecret(key.keyArn, arnPattern, region));
  return Grant.addToPrincipal({
    grantee,
    actions: ['secretsmanager:GetSecretValue', 'secretsmanager:DescribeSecret'],
    resourceArns: [arnPattern],
    conditions: versionStages && {
      'ForAnyValue:StringEquals': { 'secretsmanager:VersionStage': versionStages },
    },
  });
}

/** Allows decryption with the KMS key only through Secrets Manager, and only for this secret. */
export function decryptSecret(keyArn: string, arnPattern: string, homeRegion: string): PolicyStatement {
  return new PolicyStatement({
    actions: ['kms:Decrypt'],
    resources: [keyArn],
    conditions: {
      StringEquals: { 'kms:ViaService': `secretsmanager.${homeRegion}.${Aws.URL_SUFFIX}` },
      StringLike: { 'kms:EncryptionContext:SecretARN': arnPattern },
    },
  });
}
