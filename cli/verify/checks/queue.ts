import { LambdaClient, ListEventSourceMappingsCommand } from '@aws-sdk/client-lambda';
import { GetQueueAttributesCommand, GetQueueUrlCommand, SQSClient } from '@aws-sdk/client-sqs';
import type { Clock } from '../../../lambda/platform/clock.ts';
import { SECOND } from '../../../protocol/durations.ts';
import { type Finding, fail, pass, unknown } from '../../../protocol/finding.ts';
import type { Account } from '../account.ts';

const WATCH_SECONDS = 20;
const PAUSE_SECONDS = 2;

/** Reads the reporter's event source, and watches any messages that wait. It sends and receives none. */
export async function checkQueue(account: Account, name: string, clock: Clock): Promise<Finding> {
  const [reporter, queue] = [`${name}-reporter`, `${name}-events.fifo`];
  const { EventSourceMappings = [] } = await account.using(LambdaClient, account.homeRegion, (lambda) =>
    lambda.send(new ListEventSourceMappingsCommand({ FunctionName: reporter })),
  );
  const source = EventSourceMappings.find(({ EventSourceArn }) => EventSourceArn?.endsWith(`:${queue}`));
  if (!source) return fail(`${queue} is no event source of ${reporter}.`);
  const state = `The event source of ${reporter} is ${source.State?.toLowerCase()}`;
  if (/^(Disabl|Delet)/.test(source.State ?? '')) return fail(`${state}.`);
  if (source.State !== 'Enabled') return unknown(`${state}. Try again in a minute.`);

  return account.using(SQSClient, account.homeRegion, async (sqs) => {
    const { QueueUrl } = await sqs.send(new GetQueueUrlCommand({ QueueName: queue }));
    for (let seconds = 0, most = 0; ; seconds += PAUSE_SECONDS) {
      const { Attributes = {} } = await sqs.send(
        new GetQueueAttributesCommand({ QueueUrl, AttributeNames: ['All'] }),
      );
      const waiting = Number(Attributes.ApproximateNumberOfMessages);
      const taken = Number(Attributes.ApproximateNumberOfMessagesNotVisible);
      if (waiting === 0) return pass(`${state}, and no message waits for it.`);
      if (waiting + taken < most)
        return pass(`${state}, and the queue shrank to ${waiting + taken} messages.`);
      most = waiting + taken;
      if (seconds >= WATCH_SECONDS) {
        const saw = `${waiting} messages wait, and the queue did not shrink in ${WATCH_SECONDS} s.`;
        // Messages also wait behind one of their group that is backing off.
        return taken > 0 ? unknown(`${saw} The reporter has taken ${taken} more.`) : fail(saw);
      }
      await clock.sleep(PAUSE_SECONDS * SECOND);
    }
  });
}
