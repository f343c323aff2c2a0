import { isObject } from '../../protocol/json.ts';
import type { Verification, VerifyAnswer } from '../operator/verification/contract.ts';

/**
 * Lets a handler answer `alexa-smart-home verify` too. Alexa, API Gateway, SQS and the topic rules never send an event
 * with a `verify` member, so only someone who may invoke the function can.
 *
 * @param verify Loads its code on demand, so that no cold start reads it.
 */
export function verifiable<Event, Answer>(
  handler: (event: Event, context?: unknown) => Promise<Answer>,
  verify: (asked: unknown, context: unknown) => Promise<Verification>,
): (event: Event, context?: unknown) => Promise<Answer> {
  return (event, context) => {
    if (!isObject(event) || event.verify === undefined) return handler(event, context);
    const answer = verify(event.verify, context).then(
      (verification): VerifyAnswer => ({ event: { verification } }),
    );
    // The handler's type is for its own callers, who never get this answer.
    return answer as Promise<Answer>;
  };
}
