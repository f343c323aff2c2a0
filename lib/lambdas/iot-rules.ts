import { Annotations, Duration, Stack } from 'aws-cdk-lib';
import { Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { CfnTopicRule } from 'aws-cdk-lib/aws-iot';
import { EventInvokeConfig, type IFunction } from 'aws-cdk-lib/aws-lambda';
import type { ILogGroup } from 'aws-cdk-lib/aws-logs';
import { Queue } from 'aws-cdk-lib/aws-sqs';
import { Construct } from 'constructs';
import { type RuleSettings, sqlOf, topicRules } from '../../protocol/maker/iot-rules.ts';
import { queueEncryption } from '../controls/encryption.ts';
import { suppress } from '../controls/suppressions.ts';
import { type Deployment, keyFor } from '../home/deployment.ts';
import { resourceNames } from '../home/resource-names.ts';
import { skillLogGroup } from './skill-function.ts';

interface IotRulesProps {
  readonly deployment: Deployment;
  readonly cloud: RuleSettings;
  readonly ingest: IFunction;
}

/** The topic rules that bring devices' messages to the ingest Lambda. */
export class IotRules extends Construct {
  /** The on-failure destination. Lambda tries a message three times in about three minutes, and would then drop it. */
  readonly failures: Queue;
  /** Where a rule notes each message that it could not hand to the ingest Lambda. */
  readonly errors: ILogGroup;
  readonly #topicPrefix: string;

  constructor(scope: Construct, id: string, { deployment, cloud, ingest }: IotRulesProps) {
    super(scope, id);
    const iot = new ServicePrincipal('iot.amazonaws.com');
    const errors = skillLogGroup(this, deployment, 'iot-rules');
    this.errors = errors;
    this.#topicPrefix = cloud.topicPrefix;
    this.#warnOfSharedPrefix();
    const role = new Role(this, 'Role', { assumedBy: iot });
    errors.grant(role, 'logs:CreateLogStream', 'logs:DescribeLogStreams', 'logs:PutLogEvents');
    suppress(role, 'NIST.800.53.R5-IAMNoInlinePolicy');

    for (const selected of topicRules(cloud)) {
      const { name } = selected;
      const rule = new CfnTopicRule(this, name, {
        topicRulePayload: {
          sql: sqlOf(selected),
          awsIotSqlVersion: '2016-03-23',
          actions: [{ lambda: { functionArn: ingest.functionArn } }],
          errorAction: { cloudwatchLogs: { logGroupName: errors.logGroupName, roleArn: role.roleArn } },
        },
      });
      ingest.addPermission(`Iot${name}`, {
        principal: iot,
        sourceArn: rule.attrArn,
        sourceAccount: Stack.of(this).account,
      });
    }

    this.failures = new Queue(this, 'Failures', {
      queueName: resourceNames(deployment.name).iotFailureQueue,
      ...queueEncryption(keyFor(this, deployment)),
      enforceSSL: true,
      retentionPeriod: Duration.days(14),
    });
    suppress(this.failures, 'AwsSolutions-SQS3');
    // SqsDestination would grant two more actions than Lambda uses.
    this.failures.grant(ingest, 'sqs:SendMessage');
    new EventInvokeConfig(this, 'OnFailure', {
      function: ingest,
      onFailure: { bind: () => ({ destination: this.failures.queueArn }) },
    });
  }

  /** Topics belong to an account and region, so each deployment's rules would take the other's messages too. */
  #warnOfSharedPrefix(): void {
    const { environment } = Stack.of(this);
    const other = this.node.root.node
      .findAll()
      .find(
        (each) =>
          each !== this &&
          each instanceof IotRules &&
          each.#topicPrefix === this.#topicPrefix &&
          Stack.of(each).environment === environment,
      );
    if (!other) return;
    Annotations.of(this).addWarningV2(
      'cdk-alexa-smart-home:sharedTopicPrefix',
      `${other.node.scope?.node.path} has the topic prefix "${this.#topicPrefix}" too, in the same account and region. ` +
        "Each deployment would get the other's messages. Give one of them another deviceCloud.topicPrefix.",
    );
  }
}
