import { Duration } from 'aws-cdk-lib';
import type { RestApi } from 'aws-cdk-lib/aws-apigateway';
import { type IMetric, Metric, Stats } from 'aws-cdk-lib/aws-cloudwatch';
import type { ILogGroup } from 'aws-cdk-lib/aws-logs';
import type { IQueue } from 'aws-cdk-lib/aws-sqs';
import type { Storage } from '../home/storage.ts';
import { failurePercent, lostReportPercent, reportsSent, slowReportMilliseconds } from './amazon-bars.ts';
import { PERIOD, type RegionMetrics } from './metrics.ts';

interface AlarmRule {
  readonly metric: IMetric;
  /**
   * The alarm fires at this value or above.
   *
   * @default 1
   */
  readonly threshold?: number;
  /**
   * How many periods in a row must reach the threshold.
   *
   * @default 1
   */
  readonly periods?: number;
  /**
   * A period with no value counts as one that reaches the threshold.
   *
   * @default false
   */
  readonly firesOnSilence?: boolean;
  readonly meaning: string;
}

/** Rules by alarm name, which is also the heading of the alarm's entry in docs/runbook.md. */
export type AlarmRules = Readonly<Record<string, AlarmRule>>;

/**
 * SQS's quota of in-flight messages. A FIFO queue also looks no further than this for a message to deliver.
 *
 * @see https://docs.aws.amazon.com/AWSSimpleQueueService/latest/SQSDeveloperGuide/quotas-messages.html
 */
const MAX_IN_FLIGHT = 120_000;

/**
 * Some customers unlink every day, so this alarms on a percentage and not a count. No metric gives the number of
 * customers, so directives and token refreshes stand in for it.
 */
function spikeOf(metrics: RegionMetrics, name: 'GrantsLost' | 'GrantsSuspended'): Omit<AlarmRule, 'meaning'> {
  const activity = {
    directives: metrics.custom('DirectiveLatency', Stats.SAMPLE_COUNT),
    refreshes: metrics.custom('Refreshes'),
  };
  return { metric: metrics.shareAmong(name, activity, 10, Duration.hours(1)), threshold: 2 };
}

/** These and `ManyRefusals` fire only at home. Regional stacks keep them, because a maker may refer to them by name. */
export function everyRegionRules(metrics: RegionMetrics): AlarmRules {
  return {
    LwaCredentialsRefused: {
      metric: metrics.custom('LwaCredentialsRefused'),
      meaning:
        "Login with Amazon refuses the skill's client id or secret. Nobody can link, and reports wait.",
    },
    GrantsLost: {
      ...spikeOf(metrics, 'GrantsLost'),
      meaning: 'Far more links have ended within an hour than ordinary churn explains.',
    },
  };
}

/** Every run of the monitor that finishes gives a value, so silence means that it has stopped. */
export function linkMonitorRules(metrics: RegionMetrics): AlarmRules {
  return {
    LinkMonitor: {
      metric: metrics.custom('BrokenLinkRules', Stats.MAXIMUM),
      // A run that ends just after its period leaves that period empty.
      periods: 2,
      firesOnSilence: true,
      meaning:
        'A test account shows that a rule of account linking is broken, or the link monitor has stopped.',
    },
  };
}

export function directiveRules(metrics: RegionMetrics): AlarmRules {
  return {
    AcceptGrantFailures: {
      metric: metrics.custom('AcceptGrantFailures'),
      meaning: 'A customer tried to link and could not.',
    },
    CredentialErrors: {
      metric: metrics.shareOfDirectives('CredentialErrors', 3),
      threshold: 0.5,
      meaning: 'Unusually many directives get an error that makes Alexa unlink the customer.',
    },
    ManyRefusals: {
      metric: metrics.custom('ManyRefusals'),
      meaning: 'Many maker tokens are refused at once. Nobody is unlinked, but their directives fail.',
    },
    DirectiveErrors: {
      metric: metrics.shareOfDirectives('DirectiveFaults', 3),
      meaning: 'At least 1% of directives get INTERNAL_ERROR.',
    },
    DirectiveLatency: {
      metric: metrics.custom('DirectiveLatency', Stats.p(90)),
      threshold: 3000,
      periods: 3,
      meaning: 'One directive in ten takes 3 s or more. Alexa gives up at 8.',
    },
    DirectiveLambdaFailures: {
      metric: metrics.failures('directive'),
      meaning: 'The directive Lambda crashed, timed out or was throttled, so Alexa got no answer.',
    },
  };
}

export function homeRules(
  metrics: RegionMetrics,
  { queue, deadLetterQueue }: Storage,
  api: RestApi,
): AlarmRules {
  return {
    SuccessRate: {
      metric: failurePercent(metrics),
      threshold: 10,
      meaning: 'One discovery or command in ten fails. Amazon calls the skill degraded once 15% do.',
    },
    ReportLatency: {
      metric: slowReportMilliseconds(metrics),
      threshold: 2000,
      meaning: 'One change in ten takes 2 s or more to reach Alexa. Amazon allows 3 s.',
    },
    ReportsDropped: {
      metric: lostReportPercent(metrics),
      meaning: 'At least 1% of reports are malformed or too late, and Alexa never gets them.',
    },
    DeadLetters: {
      metric: deadLetterQueue.metricApproximateNumberOfMessagesVisible({ period: PERIOD }),
      meaning: 'Reports failed for many hours, and wait for a redrive.',
    },
    QueueAge: {
      metric: queue.metricApproximateAgeOfOldestMessage({ period: PERIOD }),
      threshold: 300,
      periods: 2,
      meaning: "Reports have waited 5 minutes or more, so Alexa's view of some devices is stale.",
    },
    // QueueAge misses a message that keeps failing, and one that waits in the table. The next two alarms cover
    // those.
    ReportsDeferred: {
      metric: metrics.shareAmong('ReportsDeferred', reportsSent(metrics), 5),
      threshold: 10,
      periods: 3,
      meaning: 'For 15 minutes, one report in ten or more has been put off.',
    },
    OldestOwedAge: {
      metric: metrics.custom('OldestOwedAge', Stats.MAXIMUM),
      threshold: Duration.minutes(15).toMilliseconds(),
      meaning:
        "A report has been undelivered for 15 minutes or more, so Alexa's view of some devices is stale.",
    },
    MessagesInFlight: {
      metric: queue.metricApproximateNumberOfMessagesNotVisible({ period: PERIOD }),
      threshold: MAX_IN_FLIGHT / 2,
      meaning:
        "The queue has half as many messages in flight as it can hold. When it is full, every region's reports wait.",
    },
    GrantsSuspended: {
      ...spikeOf(metrics, 'GrantsSuspended'),
      meaning: 'The event gateway has refused far more grants within an hour than ordinary churn explains.',
    },
    MessagesParked: {
      metric: metrics.custom('MessagesParked'),
      periods: 2,
      meaning: 'The queue keeps refusing messages. They wait in the devices table.',
    },
    RefreshFailures: {
      metric: metrics.custom('RefreshFailures'),
      periods: 2,
      meaning: 'Login with Amazon keeps failing to refresh tokens. Grants are kept, and reports wait.',
    },
    PermissionRefusals: {
      metric: metrics.custom('PermissionRefusals'),
      meaning:
        'The event gateway says that the skill may not send events. Grants are kept, and reports wait.',
    },
    StateApiErrors: {
      metric: api.metricServerError({ period: PERIOD }),
      threshold: 5,
      meaning: "The state API answers the maker's backend with 5xx.",
    },
    IngestLambdaFailures: {
      metric: metrics.failures('ingest'),
      meaning: 'The ingest Lambda crashed, timed out or was throttled.',
    },
    ReporterLambdaFailures: {
      metric: metrics.failures('reporter'),
      periods: 2,
      meaning: 'The reporter keeps crashing, timing out or being throttled.',
    },
  };
}

export function iotAlarmRules({ failures, errors }: { failures: IQueue; errors: ILogGroup }): AlarmRules {
  return {
    IotRuleErrors: {
      // CDK's `metricIncomingLogEvents` names another metric, and no log group.
      metric: new Metric({
        namespace: 'AWS/Logs',
        metricName: 'IncomingLogEvents',
        dimensionsMap: { LogGroupName: errors.logGroupName },
        statistic: Stats.SUM,
        period: PERIOD,
      }),
      meaning: "A topic rule could not hand a device's message to the ingest Lambda, so the message is lost.",
    },
    IotMessagesFailed: {
      metric: failures.metricApproximateNumberOfMessagesVisible({ period: PERIOD }),
      meaning: "Devices' messages could not be stored, and wait for a replay.",
    },
  };
}
