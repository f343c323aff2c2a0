import { Annotations, Aws, type IResolvable, Reference, Stack, Tokenization } from 'aws-cdk-lib';
import { CfnUserPool, CfnUserPoolClient } from 'aws-cdk-lib/aws-cognito';
import { CfnSecret, type ISecret } from 'aws-cdk-lib/aws-secretsmanager';
import type { Construct } from 'constructs';
import { isSecret } from './fields.ts';
import { leavesOf } from './leaves.ts';
import { secretIdOf } from './secret-reference.ts';
import type { SmartHomeSkillProps } from './skill-props.ts';

const PSEUDO_PARAMETERS = [Aws.ACCOUNT_ID, Aws.PARTITION, Aws.REGION, Aws.URL_SUFFIX].map((text) =>
  Tokenization.reverse(text),
);

/**
 * The fields whose value can change while the template stays the same. CDK then skips a regional stack and
 * publishes no new Lambda version, so the old value stays in use. There are none with `settingsRevision`, by which
 * the maker forces the update.
 */
export function deployTimeFields(props: SmartHomeSkillProps): string[] {
  if (props.settingsRevision !== undefined) return [];
  return textsOf(props, secretIdOf).flatMap(([field, text]) =>
    Tokenization.reverseString(text).tokens.every(isStable) ? [] : field,
  );
}

/**
 * Every string in the props, with its field. Those that only the ingest Lambda uses are left out: it is in the home
 * region, and has no versions.
 */
export function textsOf(props: SmartHomeSkillProps, idOf: (secret: ISecret) => string): [string, string][] {
  return leavesOf({ ...props, stateApi: undefined, appLinking: undefined })
    .map(([field, value]) => [field, isSecret(value) ? idOf(value) : value])
    .filter((leaf): leaf is [string, string] => typeof leaf[1] === 'string');
}

export function warnOfStaleValues(skill: Construct, fields: readonly string[]): void {
  if (fields.length === 0) return;
  Annotations.of(skill).addWarningV2(
    'cdk-alexa-smart-home:deployTimeValues',
    `Known only at deployment: ${fields.join(', ')}. A new value will not reach another region, nor a Lambda with ` +
      'provisioned concurrency. Set settingsRevision, and change it whenever such a value changes. Deploy it before ' +
      'you switch provisioned concurrency on or off. See "Deploy-time values" in docs/construct.md.',
  );
}

/** Whether the token's value can change only with a logical id or a name, which changes the regional templates too. */
function isStable(token: IResolvable): boolean {
  if (!Reference.isReference(token)) return PSEUDO_PARAMETERS.includes(token);
  const { target } = token;
  return (
    Stack.isStack(target) ||
    CfnUserPool.isCfnUserPool(target) ||
    CfnUserPoolClient.isCfnUserPoolClient(target) ||
    (CfnSecret.isCfnSecret(target) && typeof Stack.of(target).resolve(target.name) !== 'object')
  );
}
