import { Duration } from 'aws-cdk-lib';
import { Rule, RuleTargetInput, Schedule } from 'aws-cdk-lib/aws-events';
import { LambdaFunction as LambdaTarget } from 'aws-cdk-lib/aws-events-targets';
import type { Function as LambdaFunction } from 'aws-cdk-lib/aws-lambda';
import { Construct } from 'constructs';
import type { MonitorSettings } from '../../lambda/monitor/contract.ts';
import { RUN_EVENT, RUN_INTERVAL } from '../../lambda/monitor/schedule.ts';
import type { Deployment } from '../home/deployment.ts';
import { SkillFunction } from './skill-function.ts';

/** The Lambda that keeps test accounts linked. Its schedule invokes it, and so do the `monitor` commands. */
export class LinkMonitor extends Construct {
  readonly function: LambdaFunction;

  constructor(scope: Construct, id: string, deployment: Deployment, monitor: MonitorSettings) {
    super(scope, id);
    this.function = new SkillFunction(this, 'Handler', {
      lambda: 'monitor',
      deployment,
      settings: { ...deployment.settings, LINK_MONITOR: monitor },
      description: 'Keeps test accounts linked, and judges the login server',
      // Enough for every check against a server that never answers, so that no timeout cuts off a refresh.
      timeout: Duration.minutes(10),
    }).function;

    new Rule(this, 'Schedule', {
      description: 'Runs the link monitor',
      schedule: Schedule.rate(Duration.millis(RUN_INTERVAL)),
      targets: [new LambdaTarget(this.function, { event: RuleTargetInput.fromObject(RUN_EVENT) })],
    });
  }
}
