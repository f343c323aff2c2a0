import { Stack } from 'aws-cdk-lib';
import { Alarm, ComparisonOperator, TreatMissingData } from 'aws-cdk-lib/aws-cloudwatch';
import { SnsAction } from 'aws-cdk-lib/aws-cloudwatch-actions';
import { PolicyStatement, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { Topic } from 'aws-cdk-lib/aws-sns';
import { EmailSubscription } from 'aws-cdk-lib/aws-sns-subscriptions';
import { Construct } from 'constructs';
import type { Deployment } from '../home/deployment.ts';
import { type AlarmRules, everyRegionRules } from './alarm-rules.ts';
import { RegionMetrics } from './metrics.ts';

/** The alarms of one AWS region, with their topic: an alarm can neither read nor notify across regions. */
export class Alarms extends Construct {
  readonly topic: Topic;
  readonly metrics: RegionMetrics;
  readonly all: Alarm[] = [];
  readonly #deploymentName: string;

  constructor(scope: Construct, id: string, { name, props }: Deployment) {
    super(scope, id);
    const { region, account } = Stack.of(this);
    this.#deploymentName = name;
    this.metrics = new RegionMetrics(name, region);
    this.topic = new Topic(this, 'Topic', { topicName: `${name}-alarms`, enforceSSL: true });
    // `enforceSSL` replaces the topic's default policy, so without this statement CloudWatch could not publish.
    this.topic.addToResourcePolicy(
      new PolicyStatement({
        principals: [new ServicePrincipal('cloudwatch.amazonaws.com')],
        actions: ['sns:Publish'],
        resources: [this.topic.topicArn],
        conditions: { StringEquals: { 'aws:SourceAccount': account } },
      }),
    );
    for (const address of new Set(props.alarmEmails))
      this.topic.addSubscription(new EmailSubscription(address));
    this.add(everyRegionRules(this.metrics));
  }

  add(rules: AlarmRules): void {
    for (const [name, { metric, threshold = 1, periods = 1, meaning }] of Object.entries(rules)) {
      const alarm = new Alarm(this, name, {
        alarmName: `${this.#deploymentName}-${name}`,
        alarmDescription: `${meaning} See ${name} in docs/runbook.md of cdk-alexa-smart-home.`,
        metric,
        threshold,
        evaluationPeriods: periods,
        comparisonOperator: ComparisonOperator.GREATER_THAN_OR_EQUAL_TO_THRESHOLD,
        treatMissingData: TreatMissingData.NOT_BREACHING,
      });
      alarm.addAlarmAction(new SnsAction(this.topic));
      this.all.push(alarm);
    }
  }
}
