import { CrossStackReferences, ReferenceStrength, Stack, Stage, Token } from 'aws-cdk-lib';
import type { Construct } from 'constructs';
import type { Deployment } from '../home/deployment.ts';
import { givenSecrets } from '../props/given-secrets.ts';
import { keepGeneratedName } from '../props/secret-reference.ts';
import { inheritedProps, inheritScopes } from './inherited-settings.ts';

/** A stack beside the home stack, in the same account, for the forwarder that Alexa calls in `region`. */
export function regionalStack(skill: Construct, deployment: Deployment, region: string): Stack {
  const { name: deploymentName, props } = deployment;
  const home = Stack.of(skill);
  const name = `${deploymentName}-${region}`;
  const stage = Stage.of(skill) ?? skill.node.root;
  const stack = new Stack(stage, name, {
    ...inheritedProps(skill),
    stackName: name,
    description: `Answers Alexa in ${region} for ${deploymentName}, whose data is in ${home.region}`,
    env: { region, account: Token.isUnresolved(home.account) ? undefined : home.account },
  });
  inheritScopes(skill, stack, stage);
  // A deploy-time `skillId` or alarm address is read with Fn::GetStackOutput, which unlike an export never blocks an
  // update of the home stack.
  CrossStackReferences.of(stack).consume(ReferenceStrength.WEAK);
  stack.addStackDependency(home, 'It invokes the home directive Lambda');
  for (const [, secret] of givenSecrets({ ...props, stateApi: undefined })) keepGeneratedName(secret, stack);
  return stack;
}
