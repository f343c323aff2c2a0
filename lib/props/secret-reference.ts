import { Arn, ArnFormat, Reference, Stack, Tokenization } from 'aws-cdk-lib';
import { CfnSecret, type ISecret } from 'aws-cdk-lib/aws-secretsmanager';
import type { Construct } from 'constructs';

/** How a Lambda asks for a secret, and how its role names that secret. */
export interface SecretReference {
  readonly id: string;
  readonly arnPattern: string;
  /** The KMS keys that it may be under. Absent when that is known to be Secrets Manager's own. */
  readonly keyArn?: string;
}

/** Secrets Manager ends each ARN with six random characters. `*` here would also match longer names. */
const ANY_SUFFIX = '-??????';

export function referToName(home: Construct, name: string): SecretReference {
  const arnPattern = Stack.of(home).formatArn({
    service: 'secretsmanager',
    resource: 'secret',
    resourceName: `${name}${ANY_SUFFIX}`,
    arnFormat: ArnFormat.COLON_RESOURCE_NAME,
  });
  return { id: name, arnPattern };
}

export function referToSecret(home: Construct, secret: ISecret): SecretReference {
  const id = secretIdOf(secret);
  const arnPattern = secret.secretFullArn ? id : referToName(home, id).arnPattern;
  return { id, arnPattern, keyArn: keyArnOf(Stack.of(home), secret) };
}

/**
 * The complete ARN, or else the name. A partial ARN that ends like `alexa-secret` would be taken for a complete one,
 * and not found. The name comes from the ARN because `secretName` drops such an ending for the same reason.
 */
export function secretIdOf(secret: ISecret): string {
  const { secretArn, secretFullArn, secretName } = secret;
  if (secretFullArn) return resourceOf(secret)?.ref ?? secretFullArn;
  return Arn.split(secretArn, ArnFormat.COLON_RESOURCE_NAME).resourceName ?? secretName;
}

/** The resource, if this app makes the secret. Its `ref` is the complete ARN in every stack. */
export function resourceOf({ secretArn }: ISecret): CfnSecret | undefined {
  const token = Tokenization.reverse(secretArn, { failConcat: false });
  return Reference.isReference(token) && CfnSecret.isCfnSecret(token.target) ? token.target : undefined;
}

/**
 * CDK names a `GENERATE_IF_NEEDED` secret only while another region asks for its ARN, as earlier releases did. A
 * secret that loses its name is replaced. So ask, though the answer is of no use.
 */
export function keepGeneratedName(secret: ISecret, regional: Stack): void {
  try {
    if (resourceOf(secret)) regional.resolve(secret.secretArn);
  } catch {
    // It is to have no name.
  }
}

/** An imported secret may be under a key that the app does not know, and an alias's ARN allows nothing on its key. */
function keyArnOf(home: Stack, secret: ISecret): string | undefined {
  const key = secret.encryptionKey;
  if (key && !('aliasName' in key)) return key.keyArn;
  if (!key && resourceOf(secret)?.node.scope === secret) return undefined;
  return home.formatArn({ service: 'kms', account: '*', resource: 'key', resourceName: '*' });
}
