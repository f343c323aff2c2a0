import { type Duration, RemovalPolicy } from 'aws-cdk-lib';
import { Policy, PolicyStatement, Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import {
  Architecture,
  type CfnFunction,
  Function as LambdaFunction,
  type RecursiveLoop,
  Runtime,
  Tracing,
} from 'aws-cdk-lib/aws-lambda';
import { LogGroup, RetentionDays } from 'aws-cdk-lib/aws-logs';
import { Construct } from 'constructs';
import { type LambdaName, type Settings, toEnvironment } from '../../lambda/wiring/settings.ts';
import { networkStatements, placeIn } from '../controls/network.ts';
import { suppress } from '../controls/suppressions.ts';
import { type Deployment, keyFor } from '../home/deployment.ts';
import { logGroupName } from '../home/resource-names.ts';
import type { Capacity } from '../props/skill-props.ts';
import { accessStatements } from './access-statements.ts';
import { bundleOf } from './bundles.ts';
import { checkEnvironmentSize } from './environment-size.ts';

/** Lambda gives CPU in proportion to memory, which shortens a cold start. Only a directive has a customer waiting. */
const DEFAULT_MEMORY: Readonly<Record<LambdaName, number>> = {
  directive: 1024,
  forwarder: 512,
  ingest: 512,
  reporter: 512,
  admin: 512,
  monitor: 512,
};

const TRACING_ACTIONS = ['xray:PutTraceSegments', 'xray:PutTelemetryRecords'];

interface SkillFunctionProps<Name extends LambdaName> {
  readonly lambda: Name;
  readonly deployment: Deployment;
  readonly settings: Settings<Name>;
  readonly description: string;
  readonly timeout: Duration;
  readonly capacity?: Capacity;
  readonly recursiveLoop?: RecursiveLoop;
}

/** One of the Lambdas, with its own role and log group, and the maker's key, network and tracing. */
export class SkillFunction<Name extends LambdaName> extends Construct {
  readonly function: LambdaFunction;

  constructor(scope: Construct, id: string, props: SkillFunctionProps<Name>) {
    super(scope, id);
    const { lambda, deployment, capacity } = props;
    // A forwarder's name is part of the skill's endpoint, which is the same in every release.
    const name = lambda === 'forwarder' ? 'directive' : lambda;
    const logGroup = skillLogGroup(this, deployment, name);
    const role = new Role(this, 'Role', { assumedBy: new ServicePrincipal('lambda.amazonaws.com') });
    const { tracing } = deployment.props;
    const network = lambda === 'forwarder' ? undefined : deployment.props.network;
    const statements = [
      ...accessStatements(lambda, deployment),
      ...(network ? networkStatements() : []),
      ...(tracing ? [new PolicyStatement({ actions: TRACING_ACTIONS, resources: ['*'] })] : []),
    ];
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

    const environment = toEnvironment(lambda, props.settings);
    checkEnvironmentSize(this, lambda, environment);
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
      environment,
      environmentEncryption: keyFor(this, deployment),
      recursiveLoop: props.recursiveLoop,
      ...(network && placeIn(network)),
      role,
      logGroup,
    });
    // The function's own `tracing` prop would give a forwarder a default policy.
    if (tracing) (this.function.node.defaultChild as CfnFunction).tracingConfig = { mode: Tracing.ACTIVE };

    suppress(this, 'AwsSolutions-L1', 'NIST.800.53.R5-IAMNoInlinePolicy', 'NIST.800.53.R5-LambdaDLQ');
    if (lambda === 'forwarder') suppress(this, 'NIST.800.53.R5-LambdaInsideVPC');
    if (!capacity?.reservedConcurrency) suppress(this, 'NIST.800.53.R5-LambdaConcurrency');
    if (statements.some(({ resources }) => resources.some((arn) => arn.includes('*')))) {
      suppress(role, 'AwsSolutions-IAM5');
    }
  }
}

export function skillLogGroup(scope: Construct, deployment: Deployment, source: string): LogGroup {
  return new LogGroup(scope, 'Logs', {
    logGroupName: logGroupName(deployment.name, source),
    retention: deployment.props.logRetention ?? RetentionDays.ONE_MONTH,
    encryptionKey: keyFor(scope, deployment),
    removalPolicy: RemovalPolicy.DESTROY,
  });
}
