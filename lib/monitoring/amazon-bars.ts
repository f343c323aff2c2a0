import { Duration } from 'aws-cdk-lib';
import { type IMetric, MathExpression, Stats } from 'aws-cdk-lib/aws-cloudwatch';
import type { RegionMetrics } from './metrics.ts';

// What Amazon holds a live skill to, as metrics.
// Those for alarms are 0 while there is too little traffic to judge.

/**
 * Amazon calls a skill degraded if under 85% of its discoveries and commands succeed in this time.
 *
 * @see https://developer.amazon.com/docs/smarthome/understand-degradation-emails.html
 */
const WINDOW = Duration.minutes(15);

export const AMAZON_BARS = {
  successPercent: 85,
  /** @see https://developer.amazon.com/en-US/blogs/alexa/device-makers/2023/01/three-steps-smart-home-january-2023 */
  availabilityPercent: 99.93,
  /** @see https://developer.amazon.com/docs/smarthome/wwa-skill-requirements.html */
  reportMilliseconds: 3000,
} as const;

const ofRequests = (metrics: RegionMetrics, expression: string): MathExpression =>
  new MathExpression({
    expression,
    usingMetrics: {
      failed: metrics.custom('RequestFailures'),
      requests: metrics.custom('RequestFailures', Stats.SAMPLE_COUNT),
    },
    label: 'Discoveries and commands',
    period: WINDOW,
  });

export const successPercent = (metrics: RegionMetrics): IMetric =>
  ofRequests(metrics, '100 - 100 * failed / requests');

export const failurePercent = (metrics: RegionMetrics): IMetric =>
  ofRequests(metrics, 'IF(failed >= 10, 100 * failed / requests, 0)');

export const slowReportMilliseconds = (metrics: RegionMetrics): IMetric =>
  new MathExpression({
    expression: 'IF(reports >= 20, slow, 0)',
    usingMetrics: {
      reports: metrics.custom('ReportLatency', Stats.SAMPLE_COUNT),
      slow: metrics.custom('ReportLatency', Stats.p(90)),
    },
    period: WINDOW,
  });

/** The reports that the gateway took, for `RegionMetrics.shareAmong`. */
export const reportsSent = (metrics: RegionMetrics): Parameters<RegionMetrics['shareAmong']>[1] => ({
  sent: metrics.custom('ReportLatency', Stats.SAMPLE_COUNT),
  resent: metrics.custom('ReportsResent'),
});

export const lostReportPercent = (metrics: RegionMetrics): IMetric =>
  metrics.shareAmong('ReportsLost', reportsSent(metrics), 5, WINDOW);

/**
 * The share of a region's directives that got an answer other than INTERNAL_ERROR. An offline device does not count
 * against it.
 *
 * @param index Tells the regions of one graph apart, whose metrics must have different ids.
 */
export function availabilityPercent(metrics: RegionMetrics, index: number): IMetric {
  const unanswered = `FILL(errors${index}, 0) + FILL(throttles${index}, 0)`;
  return new MathExpression({
    expression: `100 - 100 * (FILL(faults${index}, 0) + ${unanswered}) / (FILL(answered${index}, 0) + ${unanswered})`,
    usingMetrics: {
      [`faults${index}`]: metrics.custom('DirectiveFaults'),
      [`answered${index}`]: metrics.custom('DirectiveLatency', Stats.SAMPLE_COUNT),
      [`errors${index}`]: metrics.ofLambda('directive', 'Errors'),
      [`throttles${index}`]: metrics.ofLambda('directive', 'Throttles'),
    },
    label: metrics.region,
    period: Duration.days(1),
  });
}
