import { type Duration, RemovalPolicy, Validations } from 'aws-cdk-lib';
import { Policy, PolicyStatement, Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { Architecture, Function as LambdaFunction, Runtime } from 'aws-cdk-lib/aws-lambda';
import { LogGroup, RetentionDays } from 'aws-cdk-lib/aws-logs';
import { Construct } from 'constructs';
import { type LambdaName, type Settings, toEnvironment } from '../../lambda/wiring/settings.ts';
import type { Deployment } from '../home/deployment.ts';
import type { Capacity } from '../props/skill-props.ts';
import { accessStatements } from './access-statements.ts';
import { bundleOf } from './bundles.ts';

/** Lambda gives CPU in proportion to memory, which shortens a cold start. Only a directive has a customer waiting. */
const DEFAULT_MEMORY: Readonly<Record<LambdaName, number>> = {
  directive: 1024,
  forwarder: 512,
  ingest: 512,
  reporter: 512,
  admin: 512,
};

interface SkillFunctionProps<Name extends LambdaName> {
  readonly lambda: Name;
  readonly deployment: Deployment;
  readonly settings: Settings<Name>;
  readonly description: string;
  readonly timeout: Duration;
  readonly capacity?: Capacity;
}

/** One of the Lambdas, with its own role and log group. */
export class SkillFunction<Name extends LambdaName> extends Construct {
  readonly function: LambdaFunction;

  constructor(scope: Construct, id: string, props: SkillFunctionProps<Name>) {
    super(scope, id);
    const { lambda, deployment, capacity } = props;
    // A forwarder's name is part of the skill's endpoint, which is the same in every release.
    const name = lambda === 'forwarder' ? 'directive' : lambda;
    const logGroup = skillLogGroup(this, deployment, name);
    const role = new Role(this, 'Role', { assumedBy: new ServicePrincipal('lambda.amazonaws.com') });
    const statements = accessStatements(lambda, deployment);
    if (lambda === 'forwarder') {
      // Not the role's default policy, which an earlier release's code in this region needs until the alias has moved.
      // CloudFormation changes a policy before its function, but deletes one last. The same holds for a rollback.
      const logging = new PolicyStatement({
        actions: ['logs:CreateLogStream', 'logs:PutLogEvents'],
        resources: [logGroup.logGroupArn],
      });
      role.attachInlinePolicy(new Policy(role, 'Forwarding', { statements: [logging, ...statements] }));
    } else {
      logGroup.grantWrite(role);
      for (const statement of statements) role.addToPrincipalPolicy(statement);
    }

    this.function = new LambdaFunction(this, 'Function', {
      functionName: `${deployment.name}-${name}`,
      description: props.description,
      code: bundleOf(this, lambda),
      handler: 'index.handler',
      runtime: Runtime.NODEJS_24_X,
      architecture: Architecture.ARM_64,
      memorySize: capacity?.memorySize ?? DEFAULT_MEMORY[lambda],
      reservedConcurrentExecutions: capacity?.reservedConcurrency,
      timeout: props.timeout,
      environment: toEnvironment(lambda, props.settings),
      role,
      logGroup,
    });

    Validations.of(this.function).acknowledge({
      id: 'AwsSolutions-L1',
      reason:
        'The bundles are built and tested for this runtime. A newer one comes with a new package version.',
    });
    if (statements.some(({ resources }) => resources.some((arn) => arn.includes('*')))) {
      Validations.of(role).acknowledge({
        id: 'AwsSolutions-IAM5',
        reason:
          'The only wildcards are the user and the device in an IoT topic, the things whose shadows are used, and ' +
          "an imported secret's KMS key, which conditions hold to that secret.",
      });
    }
  }
}

export function skillLogGroup(scope: Construct, { name, props }: Deployment, source: string): LogGroup {
  return new LogGroup(scope, 'Logs', {
    logGroupName: `/alexa-smart-home/${name}/${source}`,
    retention: props.logRetention ?? RetentionDays.ONE_MONTH,
    removalPolicy: RemovalPolicy.DESTROY,
  });
}
