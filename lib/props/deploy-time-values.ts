import { Annotations, Aws, type IResolvable, Reference, Stack, Tokenization } from 'aws-cdk-lib';
import { CfnUserPool, CfnUserPoolClient } from 'aws-cdk-lib/aws-cognito';
import { CfnSecret } from 'aws-cdk-lib/aws-secretsmanager';
import type { Construct } from 'constructs';
import { isFunction, isSecret } from './fields.ts';
import { leavesOf } from './leaves.ts';
import { secretIdOf } from './secret-reference.ts';
import type { SmartHomeSkillProps } from './skill-props.ts';

const PSEUDO_PARAMETERS = [Aws.ACCOUNT_ID, Aws.PARTITION, Aws.REGION, Aws.URL_SUFFIX].map((text) =>
  Tokenization.reverse(text),
);

/** The only props that a regional stack has in its template. */
const USED_ABROAD = /^(skillId|alarmEmails)\b/;

/**
 * The fields whose value can change while the template stays the same. CDK then publishes no new Lambda version, and
 * skips a regional stack, so the old value stays in use. There are none with `settingsRevision`, by which the maker
 * forces the update. The own props of the ingest Lambda and the monitor are left out, as those have no versions.
 */
export function deployTimeFields(props: SmartHomeSkillProps): string[] {
  if (props.settingsRevision !== undefined) return [];
  return leavesOf({ ...props, stateApi: undefined, appLinking: undefined, linkMonitor: undefined }).flatMap(
    ([field, value]) => {
      const text = textOf(value);
      return typeof text !== 'string' || Tokenization.reverseString(text).tokens.every(isStable) ? [] : field;
    },
  );
}

export function warnOfStaleValues(
  skill: Construct,
  props: SmartHomeSkillProps,
  hasForwarders: boolean,
): void {
  const fields = deployTimeFields(props).filter(
    (field) => props.directiveCapacity?.provisionedConcurrency || (hasForwarders && USED_ABROAD.test(field)),
  );
  if (fields.length === 0) return;
  Annotations.of(skill).addWarningV2(
    'cdk-alexa-smart-home:deployTimeValues',
    `Known only at deployment: ${fields.join(', ')}. A new value will not reach another region, nor a Lambda with ` +
      'provisioned concurrency. Set settingsRevision, and change it whenever such a value changes. Deploy it before ' +
      'you switch provisioned concurrency on or off. See "Deploy-time values" in docs/construct.md.',
  );
}

/** What a Lambda's environment holds for a prop. */
function textOf(value: unknown): unknown {
  if (isSecret(value)) return secretIdOf(value);
  return isFunction(value) ? value.functionArn : value;
}

/** Whether the token's value can change only with a logical id or a name, which changes the template too. */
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
