import { Duration } from 'aws-cdk-lib';
import { MathExpression, Metric, Stats } from 'aws-cdk-lib/aws-cloudwatch';
import {
  DEPLOYMENT_DIMENSION,
  METRIC_NAMESPACE,
  type MetricName,
} from '../../lambda/platform/metric-names.ts';
import type { LambdaName } from '../../lambda/wiring/settings.ts';

export const PERIOD = Duration.minutes(5);

/** The metrics of one deployment in one AWS region, found by name so that the home dashboard can show any. */
export class RegionMetrics {
  readonly region: string;
  readonly #deploymentName: string;

  constructor(deploymentName: string, region: string) {
    this.#deploymentName = deploymentName;
    this.region = region;
  }

  /** A custom metric, which the handlers emit. */
  custom(metricName: MetricName, statistic: string = Stats.SUM): Metric {
    const dimensions = { [DEPLOYMENT_DIMENSION]: this.#deploymentName };
    return this.#metric(METRIC_NAMESPACE, metricName, dimensions, statistic);
  }

  /** A metric that Lambda writes. */
  ofLambda(lambda: LambdaName, metricName: string, statistic: string = Stats.SUM): Metric {
    return this.#metric(
      'AWS/Lambda',
      metricName,
      { FunctionName: `${this.#deploymentName}-${lambda}` },
      statistic,
    );
  }

  /** Invocations that crashed, timed out or were throttled. */
  failures(lambda: LambdaName): MathExpression {
    return new MathExpression({
      expression: 'FILL(errors, 0) + FILL(throttles, 0)',
      usingMetrics: {
        errors: this.ofLambda(lambda, 'Errors'),
        throttles: this.ofLambda(lambda, 'Throttles'),
      },
      period: PERIOD,
    });
  }

  /** A count as a percentage of all directives, so that one threshold suits any traffic. It is 0 below `minCount`. */
  shareOfDirectives(metricName: MetricName, minCount: number): MathExpression {
    return new MathExpression({
      expression: `IF(part >= ${minCount}, 100 * part / whole, 0)`,
      usingMetrics: {
        part: this.custom(metricName),
        whole: this.custom('DirectiveLatency', Stats.SAMPLE_COUNT),
      },
      period: PERIOD,
    });
  }

  /** A count as a percentage of itself plus `others`, any of which may have no data. It is 0 below `minCount`. */
  shareAmong(
    metricName: MetricName,
    others: Record<string, Metric>,
    minCount: number,
    period: Duration = PERIOD,
  ): MathExpression {
    const whole = ['part', ...Object.keys(others).map((id) => `FILL(${id}, 0)`)].join(' + ');
    return new MathExpression({
      expression: `IF(part >= ${minCount}, 100 * part / (${whole}), 0)`,
      usingMetrics: { part: this.custom(metricName), ...others },
      period,
    });
  }

  /** One line for each value of the metric's further dimensions. */
  breakdown(metricName: MetricName, dimensions: 'type' | 'reason' | 'server,client'): MathExpression {
    const schema = `{${METRIC_NAMESPACE},${DEPLOYMENT_DIMENSION},${dimensions}}`;
    const filter = `MetricName="${metricName}" ${DEPLOYMENT_DIMENSION}="${this.#deploymentName}"`;
    return new MathExpression({
      expression: `SEARCH('${schema} ${filter}', 'Sum')`,
      label: this.region,
      searchRegion: this.region,
      period: PERIOD,
    });
  }

  #metric(
    namespace: string,
    metricName: string,
    dimensionsMap: Record<string, string>,
    statistic: string,
  ): Metric {
    return new Metric({
      namespace,
      metricName,
      dimensionsMap,
      statistic,
      period: PERIOD,
      region: this.region,
    });
  }
}
