import { RemovalPolicy } from 'aws-cdk-lib';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import type { ISecret, SecretProps } from 'aws-cdk-lib/aws-secretsmanager';
import { Construct } from 'constructs';
import { suppress } from '../controls/suppressions.ts';
import { referToName, referToSecret, type SecretReference } from '../props/secret-reference.ts';
import type { SmartHomeSkillProps } from '../props/skill-props.ts';
import type { ResourceNames } from './resource-names.ts';
import { SkillSecret } from './secret-grants.ts';

export interface ResolvedSecret extends SecretReference {
  readonly secret: ISecret;
}

const PLACEHOLDER_CREDENTIALS = {
  secretStringTemplate: '{"clientId":"not-set"}',
  generateStringKey: 'clientSecret',
  excludePunctuation: true,
};

/**
 * The maker's secrets where given, and new ones otherwise. CloudFormation generates a secret anew when its
 * `generateSecretString` changes, so those settings must never change: a new key ring would lose every grant.
 */
export class Secrets extends Construct {
  readonly keyRing: ResolvedSecret;
  readonly lwa: ResolvedSecret;
  readonly webhook?: ResolvedSecret;
  readonly apiKey?: ResolvedSecret;
  readonly appLinking?: ResolvedSecret;
  readonly #key?: IKey;

  constructor(scope: Construct, id: string, names: ResourceNames, props: SmartHomeSkillProps, key?: IKey) {
    super(scope, id);
    this.#key = key;
    this.keyRing = this.#givenOrNew('KeyRing', props.keyRingSecret, {
      secretName: names.keyRingSecret,
      description: "The keys that seal customers' Amazon tokens. Add keys; never remove or change one.",
      generateSecretString: {
        secretStringTemplate: '{"current":"k1"}',
        generateStringKey: 'k1',
        passwordLength: 64,
        excludePunctuation: true,
      },
      removalPolicy: RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE,
    });
    this.lwa = this.#givenOrNew('Lwa', props.lwaSecret, {
      secretName: names.lwaSecret,
      description: "Put in clientId and clientSecret from the skill's Permissions page.",
      generateSecretString: PLACEHOLDER_CREDENTIALS,
    });
    if (props.deviceCloud.kind === 'webhook') {
      this.webhook = this.#givenOrNew('Webhook', props.deviceCloud.secret, {
        secretName: names.webhookSecret,
        description: 'Signs the calls to the device-cloud webhook.',
        // Letters and digits, in a multiple of four, are valid base64.
        generateSecretString: { passwordLength: 48, excludePunctuation: true },
      });
    }
    if (props.stateApi?.auth?.kind === 'apiKey') {
      this.apiKey = this.#givenOrNew('ApiKey', props.stateApi.auth.secret, {
        secretName: names.apiKeySecret,
        description: 'The key to the state API: current, and previous during a rotation.',
        generateSecretString: {
          secretStringTemplate: '{}',
          generateStringKey: 'current',
          passwordLength: 48,
          excludePunctuation: true,
        },
      });
    }
    if (props.appLinking) {
      this.appLinking = this.#givenOrNew('AppLinking', props.appLinking.secret, {
        secretName: names.appLinkingSecret,
        description: "Put in clientId and clientSecret: the Alexa pair on the skill's Account Linking page.",
        generateSecretString: PLACEHOLDER_CREDENTIALS,
      });
    }
    suppress(this, 'AwsSolutions-SMG4', 'NIST.800.53.R5-SecretsManagerRotationEnabled');
  }

  #givenOrNew(
    id: string,
    given: ISecret | undefined,
    props: SecretProps & { secretName: string },
  ): ResolvedSecret {
    if (given) return { secret: given, ...referToSecret(this, given) };
    return {
      secret: new SkillSecret(this, id, { ...props, encryptionKey: this.#key }),
      ...referToName(this, props.secretName),
    };
  }
}
