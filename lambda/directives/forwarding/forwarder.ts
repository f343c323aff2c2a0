import type { ResponseEnvelope } from 'ask-sdk-model';
import { type AlexaMessage, errorResponse } from '../../../protocol/alexa/messages.ts';
import type { AlexaRegion } from '../../../protocol/alexa/regions.ts';
import { member, replyAddressOf } from '../../../protocol/alexa/reply-address.ts';
import { isObject } from '../../../protocol/json.ts';
import { probeIn } from '../../../protocol/probe.ts';
import type { Invoke } from '../../platform/aws/invoke.ts';
import type { Clock } from '../../platform/clock.ts';
import { describeError, type Telemetry } from '../../platform/telemetry.ts';
import { countError, failureOf } from '../failures.ts';
import { TIME_TO } from '../request.ts';
import { isSkillEvent } from '../skill-events/is-skill-event.ts';
import { toInvocation } from './arrival.ts';

// Forwarding: how an event from another Alexa region reaches the directive Lambda in the home region.
//
// Invariant: an event is passed on at most once, because a device may have acted on a call that seemed to fail. A
// failure on the way is never a credential error. No part of an event or an answer is logged.

interface Dependencies {
  readonly region: AlexaRegion;
  readonly invokeHome: Invoke;
  readonly clock: Clock;
  readonly telemetry: Telemetry;
}

export class Forwarder {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  /** @throws Only for a skill event that the home region did not acknowledge, so that Amazon sends it again. */
  async answer(event: unknown): Promise<AlexaMessage | ResponseEnvelope> {
    if (isSkillEvent(event)) return (await this.#forward(event, 'response')) as ResponseEnvelope;

    const { clock, telemetry } = this.#deps;
    const startedAt = clock.now();
    const answer = await this.#forward(event, 'event').then(
      (message) => message as AlexaMessage,
      () => errorResponse(failureOf(event, 'The home region did not answer.'), replyAddressOf(event)),
    );
    if (probeIn(event)) return answer;
    // The home region counts all regions together. These counts let each region's alarms speak for that region.
    telemetry.metric('DirectiveLatency', clock.now() - startedAt);
    if (member(answer, 'event', 'header', 'name') === 'ErrorResponse') {
      const type = String(member(answer, 'event', 'payload', 'type'));
      countError(telemetry, type);
      if (type === 'ACCEPT_GRANT_FAILED') telemetry.metric('AcceptGrantFailures');
    }
    return answer;
  }

  /** @param expected The member that a well-formed answer has. */
  async #forward(event: unknown, expected: 'event' | 'response'): Promise<unknown> {
    const { region, invokeHome, clock, telemetry } = this.#deps;
    const startedAt = clock.now();
    try {
      const answer = await invokeHome(
        toInvocation({ event, region, startedAt }),
        startedAt + TIME_TO.forward,
      );
      if (!isObject(member(answer, expected))) throw new Error('The answer is not one for Alexa');
      return answer;
    } catch (error) {
      telemetry.error('Forwarding failed', { error: describeError(error) });
      if (!probeIn(event)) telemetry.metric('ForwardingFailures');
      throw error;
    }
  }
}
