import type { RestApi } from 'aws-cdk-lib/aws-apigateway';
import {
  AlarmStatusWidget,
  Dashboard,
  GraphWidget,
  type HorizontalAnnotation,
  type IMetric,
  Stats,
} from 'aws-cdk-lib/aws-cloudwatch';
import type { Construct } from 'constructs';
import type { MetricName } from '../../lambda/platform/metric-names.ts';
import type { Storage } from '../home/storage.ts';
import type { Alarms } from './alarms.ts';
import { AMAZON_BARS, availabilityPercent, successPercent } from './amazon-bars.ts';
import type { RegionMetrics } from './metrics.ts';

interface DashboardSources {
  readonly deploymentName: string;
  readonly home: Alarms;
  /** The metrics of each forwarder, which are of its region alone. The home region's are of all regions together. */
  readonly abroad: readonly RegionMetrics[];
  readonly storage: Storage;
  readonly api: RestApi;
}

/** One dashboard for all regions. Its rows: alarms, Amazon's bars and logins, directives, links, reports, and the state API and Lambdas. */
export function skillDashboard(scope: Construct, id: string, sources: DashboardSources): Dashboard {
  const { abroad, storage, api } = sources;
  const home = sources.home.metrics;
  const everywhere = [home, ...abroad];
  const lines = (regions: readonly RegionMetrics[], ...names: MetricName[]): IMetric[] =>
    regions.flatMap((each) =>
      names.map((name) => each.custom(name).with({ label: `${name} ${each.region}` })),
    );
  const percentiles = (regions: readonly RegionMetrics[], name: MetricName): IMetric[] =>
    regions.flatMap((each) =>
      [50, 90, 99].map((p) => each.custom(name, Stats.p(p)).with({ label: `p${p} ${each.region}` })),
    );

  return new Dashboard(scope, id, {
    // A dashboard's name is global to the account, so it includes the region.
    dashboardName: `${sources.deploymentName}-${home.region}`,
    widgets: [
      [new AlarmStatusWidget({ title: `Alarms in ${home.region}`, alarms: sources.home.all, width: 24 })],
      [
        percentGraph(
          'Availability, by day',
          everywhere.map(availabilityPercent),
          AMAZON_BARS.availabilityPercent,
          '-P30D',
        ),
        percentGraph('Success', [successPercent(home)], AMAZON_BARS.successPercent),
        graph('Accepted tokens by login server and client', [
          home.breakdown('TokensAcceptedByLogin', 'server,client'),
        ]),
      ],
      [
        graph(
          'Directives',
          everywhere.map((each) =>
            each
              .custom('DirectiveLatency', Stats.SAMPLE_COUNT)
              .with({ label: each === home ? 'All regions' : each.region }),
          ),
        ),
        graph('Directive latency', percentiles(everywhere, 'DirectiveLatency')),
        graph('Directive errors by type', [
          ...everywhere.map((each) => each.breakdown('DirectiveErrorsByType', 'type')),
          ...lines(abroad, 'ForwardingFailures'),
        ]),
      ],
      [
        graph('Links', [
          ...lines([home], 'GrantsAccepted', 'UsersWithoutGrant'),
          ...lines(everywhere, 'AcceptGrantFailures', 'CredentialErrors'),
        ]),
        graph('Tokens that could not be judged', [home.breakdown('IdentityDoubtsByReason', 'reason')]),
        graph(
          'Grants',
          lines([home], 'GrantsLost', 'GrantsSuspended', 'GrantsRestored', 'Refreshes', 'RefreshFailures'),
        ),
      ],
      [
        graph(
          'From change to gateway',
          [
            ...percentiles([home], 'ReportLatency'),
            home.custom('OldestOwedAge', Stats.MAXIMUM).with({ label: 'Oldest undelivered' }),
          ],
          {
            value: AMAZON_BARS.reportMilliseconds,
            label: "Amazon's 3 s",
          },
        ),
        graph('Reports deferred or dropped', [
          ...lines([home], 'ReportsDeferred', 'PermissionRefusals', 'MessagesParked'),
          home.breakdown('ReportsDroppedByReason', 'reason'),
        ]),
        graph('Queue', [
          storage.queue.metricApproximateAgeOfOldestMessage({ label: 'Oldest, in seconds' }),
          storage.queue.metricApproximateNumberOfMessagesVisible({ label: 'Waiting' }),
          storage.queue.metricApproximateNumberOfMessagesNotVisible({ label: 'In flight' }),
          storage.deadLetterQueue.metricApproximateNumberOfMessagesVisible({ label: 'Dead letters' }),
        ]),
      ],
      [
        graph('State API', [api.metricCount(), api.metricClientError(), api.metricServerError()]),
        graph('Lambda concurrency', [
          ...everywhere.map((each) => each.ofLambda('directive', 'ConcurrentExecutions', Stats.MAXIMUM)),
          home.ofLambda('ingest', 'ConcurrentExecutions', Stats.MAXIMUM),
          home.ofLambda('reporter', 'ConcurrentExecutions', Stats.MAXIMUM),
        ]),
        graph('Device cloud', lines([home], 'DiscoveryProblems', 'NoticesGivenUp', 'ShadowValuesDropped')),
      ],
    ],
  });
}

function graph(title: string, left: IMetric[], limit?: HorizontalAnnotation): GraphWidget {
  return new GraphWidget({ title, left, leftAnnotations: limit && [limit], leftYAxis: { min: 0 }, width: 8 });
}

/** @param start Where the graph begins, if not with the dashboard's range, which is 3 hours at first. */
function percentGraph(title: string, left: IMetric[], bar: number, start?: string): GraphWidget {
  const leftAnnotations = [{ value: bar, label: `Amazon's ${bar}%` }];
  return new GraphWidget({ title, left, leftAnnotations, leftYAxis: { max: 100 }, width: 8, start });
}
