import { Duration } from 'aws-cdk-lib';
import { Rule, RuleTargetInput, Schedule } from 'aws-cdk-lib/aws-events';
import { LambdaFunction as LambdaTarget } from 'aws-cdk-lib/aws-events-targets';
import { type Function as LambdaFunction, RecursiveLoop } from 'aws-cdk-lib/aws-lambda';
import type { IQueue } from 'aws-cdk-lib/aws-sqs';
import { Construct } from 'constructs';
import { QUEUE_SHAPE, SWEEP_EVENT } from '../../lambda/outbox/queue-shape.ts';
import type { Deployment } from '../home/deployment.ts';
import { MAX_POLLERS } from '../props/check-skill-props.ts';
import type { ReporterCapacity } from '../props/skill-props.ts';
import { SkillFunction } from './skill-function.ts';

/** The Lambda that sends events to Alexa. The queue invokes it, and so does the schedule of the sweep. */
export class Reporter extends Construct {
  readonly function: LambdaFunction;

  constructor(scope: Construct, id: string, deployment: Deployment, queue: IQueue) {
    super(scope, id);
    const capacity = deployment.props.reporterCapacity;
    this.function = new SkillFunction(this, 'Handler', {
      lambda: 'reporter',
      deployment,
      settings: deployment.settings,
      description: "Sends reports and events to Alexa's event gateway",
      timeout: Duration.seconds(QUEUE_SHAPE.reporterTimeout),
      capacity,
      // The reporter queues messages for itself, and Lambda's loop detection would stop such a chain at about 16.
      // See "Chains of messages" in docs/reliability.md for what ends them.
      // https://docs.aws.amazon.com/lambda/latest/dg/invocation-recursion.html
      recursiveLoop: RecursiveLoop.ALLOW,
    }).function;

    // Lambda itself polls the queue, with the reporter's role.
    queue.grant(this.function, 'sqs:ReceiveMessage', 'sqs:DeleteMessage', 'sqs:GetQueueAttributes');
    this.function.addEventSourceMapping('Queue', {
      eventSourceArn: queue.queueArn,
      batchSize: QUEUE_SHAPE.batchSize,
      reportBatchItemFailures: true,
      maxConcurrency: pollersFor(capacity),
    });

    new Rule(this, 'Sweep', {
      description: 'Moves waiting messages from the devices table to the queue',
      schedule: Schedule.rate(Duration.seconds(QUEUE_SHAPE.sweepInterval)),
      targets: [new LambdaTarget(this.function, { event: RuleTargetInput.fromObject(SWEEP_EVENT) })],
    });
  }
}

/**
 * The event source's maximum concurrency: the reserved concurrency less one instance for the sweep. Any more would
 * be throttled, and a throttled batch stays invisible for the whole visibility timeout.
 */
function pollersFor({ maxConcurrency, reservedConcurrency }: ReporterCapacity = {}): number {
  if (maxConcurrency !== undefined) return maxConcurrency;
  return reservedConcurrency === undefined
    ? QUEUE_SHAPE.maxConcurrency
    : Math.min(reservedConcurrency - 1, MAX_POLLERS);
}
