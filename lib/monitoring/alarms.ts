import { Annotations, Aspects, Stack } from 'aws-cdk-lib';
import { Alarm, ComparisonOperator, TreatMissingData } from 'aws-cdk-lib/aws-cloudwatch';
import { SnsAction } from 'aws-cdk-lib/aws-cloudwatch-actions';
import { PolicyStatement, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { type ITopic, Topic, TopicPolicy } from 'aws-cdk-lib/aws-sns';
import { EmailSubscription } from 'aws-cdk-lib/aws-sns-subscriptions';
import { Construct } from 'constructs';
import { admitAlarms } from '../controls/encryption.ts';
import { type Deployment, keyFor } from '../home/deployment.ts';
import { inRegionOf } from '../props/check-controls.ts';
import { type AlarmRules, everyRegionRules } from './alarm-rules.ts';
import { RegionMetrics } from './metrics.ts';

/** The alarms of one AWS region, with their topics: an alarm can neither read nor notify across regions. */
export class Alarms extends Construct {
  /** The maker's topic in this region, the construct's own, or both. */
  readonly topics: ITopic[] = [];
  readonly metrics: RegionMetrics;
  readonly all: Alarm[] = [];
  readonly #deploymentName: string;

  constructor(scope: Construct, id: string, deployment: Deployment) {
    super(scope, id);
    const { name, homeRegion, props } = deployment;
    const { region } = Stack.of(this);
    this.#deploymentName = name;
    this.metrics = new RegionMetrics(name, region);

    const given = inRegionOf(this, homeRegion, props.alarmTopic);
    const addresses = new Set(props.alarmEmails);
    if (given) this.#notify(given);
    // The addresses stay on the construct's topic: their subscriptions stay confirmed, and get only this skill's alarms.
    if (!given || addresses.size > 0) {
      const masterKey = keyFor(this, deployment);
      const topic = new Topic(this, 'Topic', { topicName: `${name}-alarms`, enforceSSL: true, masterKey });
      this.#notify(topic);
      for (const address of addresses) topic.addSubscription(new EmailSubscription(address));
    }
    if (props.alarmTopic && !given && addresses.size === 0) {
      Annotations.of(this).addWarningV2(
        'cdk-alexa-smart-home:alarmsUnheard',
        `The alarms in ${region} cannot notify an alarmTopic in another region. Add a topic in ${region} to ` +
          'alarmTopic, set alarmEmails, or subscribe to alarmTopics.',
      );
    }
    this.add(everyRegionRules(this.metrics));
  }

  #notify(topic: ITopic): void {
    this.topics.push(topic);
    const { account } = Stack.of(this);
    const alarms = new PolicyStatement({
      principals: [new ServicePrincipal('cloudwatch.amazonaws.com')],
      actions: ['sns:Publish'],
      resources: [topic.topicArn],
      conditions: { StringEquals: { 'aws:SourceAccount': account } },
    });
    // Any statement replaces a topic's default policy, which admits its account's alarms and other services. So this
    // one only joins a policy that the topic has by synth, such as that of `enforceSSL`.
    const visit = (each: Construct): void => {
      if (each instanceof TopicPolicy) each.document.addStatements(alarms);
    };
    if (topic.env.account === account) Aspects.of(topic).add({ visit });
    else topic.addToResourcePolicy(alarms);
    if (topic.masterKey) admitAlarms(this, topic.masterKey);
  }

  add(rules: AlarmRules): void {
    for (const [name, { metric, threshold = 1, periods = 1, firesOnSilence, meaning }] of Object.entries(
      rules,
    )) {
      const alarm = new Alarm(this, name, {
        alarmName: `${this.#deploymentName}-${name}`,
        alarmDescription: `${meaning} See ${name} in docs/runbook.md of cdk-alexa-smart-home.`,
        metric,
        threshold,
        evaluationPeriods: periods,
        comparisonOperator: ComparisonOperator.GREATER_THAN_OR_EQUAL_TO_THRESHOLD,
        treatMissingData: firesOnSilence ? TreatMissingData.BREACHING : TreatMissingData.NOT_BREACHING,
      });
      alarm.addAlarmAction(...this.topics.map((topic) => new SnsAction(topic)));
      this.all.push(alarm);
    }
  }
}
