import { CloudWatchClient, type MetricAlarm, paginateDescribeAlarms } from '@aws-sdk/client-cloudwatch';
import { paginateListSubscriptionsByTopic, SNSClient } from '@aws-sdk/client-sns';
import { type Finding, fail, gravest, pass } from '../../../protocol/finding.ts';
import type { Account } from '../account.ts';

/** Follows each of a region's alarms to the topics that it notifies, whether the stack's or the maker's own. */
export async function checkAlarms(account: Account, name: string, region: string): Promise<Finding> {
  const alarms = await alarmsOf(account, `${name}-`, region);
  if (alarms.length === 0) return fail(`${name} has no alarms in ${region}.`);
  const topicsOf = ({ ActionsEnabled, AlarmActions = [] }: MetricAlarm): string[] =>
    ActionsEnabled === false ? [] : AlarmActions.filter((arn) => arn.split(':')[2] === 'sns');
  const topics = [...new Set(alarms.flatMap(topicsOf))];
  return gravest([
    ...alarms
      .filter((alarm) => topicsOf(alarm).length === 0)
      .map(({ AlarmName }) => fail(`${AlarmName} notifies no topic.`)),
    ...(await Promise.all(topics.map((topic) => checkTopic(account, topic, region)))),
  ]);
}

function alarmsOf(account: Account, prefix: string, region: string): Promise<MetricAlarm[]> {
  return account.using(CloudWatchClient, region, async (client) => {
    const alarms: MetricAlarm[] = [];
    for await (const page of paginateDescribeAlarms({ client }, { AlarmNamePrefix: prefix }))
      alarms.push(...(page.MetricAlarms ?? []));
    // The prefix `Acme-` also finds the alarms of `Acme-staging`.
    return alarms.filter(({ AlarmName = '' }) => /^\w+$/.test(AlarmName.slice(prefix.length)));
  });
}

function checkTopic(account: Account, TopicArn: string, region: string): Promise<Finding> {
  return account.using(SNSClient, region, async (client) => {
    let pending = 0;
    for await (const { Subscriptions = [] } of paginateListSubscriptionsByTopic({ client }, { TopicArn })) {
      // SNS gives a word in place of the ARN of a subscription that is pending or deleted.
      if (Subscriptions.some(({ SubscriptionArn }) => SubscriptionArn?.startsWith('arn:')))
        return pass(`${TopicArn} has a confirmed subscription.`);
      pending += Subscriptions.length;
    }
    return fail(`${TopicArn} has no ${pending > 0 ? 'confirmed ' : ''}subscription.`);
  });
}
