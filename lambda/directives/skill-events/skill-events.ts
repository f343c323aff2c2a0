import { getRequestType, type RequestHandler, type Skill, SkillBuilders } from 'ask-sdk-core';
import type { RequestEnvelope, ResponseEnvelope } from 'ask-sdk-model';
import { AlexaError, isCredentialError } from '../../../protocol/alexa/errors.ts';
import { InvalidInput } from '../../../protocol/invalid-input.ts';
import { GrantEnder } from '../../grants/grant-ender.ts';
import { byDeadline } from '../../platform/clock.ts';
import { describeError } from '../../platform/telemetry.ts';
import { TIME_TO } from '../request.ts';
import { AccountEvents, type AccountEventsDependencies } from './account-events.ts';
import { ACCOUNT_LINKED, DISABLED, linkedTokenIn, parseSkillEvent } from './event.ts';

type Dependencies = Omit<AccountEventsDependencies, 'ender'> &
  ConstructorParameters<typeof GrantEnder>[0] & { readonly skillId: string };

/** Thrown out of the Lambda, so that Amazon sends the event again. */
class NotAcknowledged extends Error {
  override readonly name = 'NotAcknowledged';
}

const ACKNOWLEDGED: ResponseEnvelope = { version: '1.0', response: {} };

const OTHER_EVENTS: RequestHandler = { canHandle: () => true, handle: () => ({}) };

/**
 * Acknowledges every skill event, except a valid one whose handling failed and may succeed when Amazon sends it again.
 */
export class SkillEvents {
  readonly #skill: Skill;
  readonly #deps: Dependencies;
  readonly #deadline: number;

  /** @param startedAt When Amazon sent the event, which may have been to a forwarder. */
  constructor(deps: Dependencies, startedAt: number) {
    const events = new AccountEvents({ ...deps, ender: new GrantEnder(deps) });
    this.#deps = deps;
    this.#deadline = startedAt + TIME_TO.answer;
    this.#skill = SkillBuilders.custom()
      .withSkillId(deps.skillId)
      .addRequestHandlers(
        this.#on(ACCOUNT_LINKED, (event) => events.linked(parseSkillEvent(event), linkedTokenIn(event))),
        this.#on(DISABLED, (event) => events.disabled(parseSkillEvent(event))),
        OTHER_EVENTS,
      )
      .create();
  }

  async answer(event: unknown): Promise<ResponseEnvelope> {
    const { telemetry } = this.#deps;
    try {
      return await this.#skill.invoke(event as RequestEnvelope);
    } catch (error) {
      if (error instanceof NotAcknowledged) {
        telemetry.error('Skill event failed', { error: error.message });
        throw error;
      }
      telemetry.warn('Skill event refused', { reason: describeError(error) });
      return ACKNOWLEDGED;
    }
  }

  #on(type: string, act: (event: RequestEnvelope) => Promise<void>): RequestHandler {
    const { clock } = this.#deps;
    const deadline = this.#deadline;
    return {
      canHandle: ({ requestEnvelope }) => getRequestType(requestEnvelope) === type,
      async handle({ requestEnvelope, responseBuilder }) {
        try {
          await byDeadline(clock, deadline, act(requestEnvelope));
        } catch (error) {
          throw isFinal(error) ? error : new NotAcknowledged(`${type}: ${describeError(error)}`);
        }
        return responseBuilder.getResponse();
      },
    };
  }
}

function isFinal(error: unknown): boolean {
  return error instanceof InvalidInput || (error instanceof AlexaError && isCredentialError(error.type));
}
