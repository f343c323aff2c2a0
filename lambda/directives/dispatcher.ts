import { GenericRequestDispatcher, RuntimeConfigurationBuilder } from 'ask-sdk-runtime';
import { parseDirective } from '../../protocol/alexa/directive.ts';
import { AlexaError } from '../../protocol/alexa/errors.ts';
import { isUnknownTypeError } from '../../protocol/alexa/maker-error.ts';
import { type AlexaMessage, errorResponse } from '../../protocol/alexa/messages.ts';
import { replyAddressOf } from '../../protocol/alexa/reply-address.ts';
import { DeviceError } from '../devices/outcome.ts';
import { byDeadline, type Clock } from '../platform/clock.ts';
import { describeError, type Telemetry } from '../platform/telemetry.ts';
import { countError, failureOf } from './failures.ts';
import type { Arrival } from './forwarding/arrival.ts';
import { type DirectiveHandler, type DirectiveRequest, TIME_TO, type Trace } from './request.ts';

interface Dependencies {
  readonly handlers: readonly DirectiveHandler[];
  readonly clock: Clock;
  readonly telemetry: Telemetry;
}

const UNKNOWN_DIRECTIVE: DirectiveHandler = {
  canHandle: () => true,
  handle: ({ directive: { namespace, name } }) =>
    Promise.reject(new AlexaError('INVALID_DIRECTIVE', `${namespace}.${name} is not supported.`)),
};

/** Answers any input in time, and never throws. */
export class Dispatcher {
  readonly #router: GenericRequestDispatcher<DirectiveRequest, AlexaMessage>;
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
    this.#router = new GenericRequestDispatcher(
      new RuntimeConfigurationBuilder<DirectiveRequest, AlexaMessage>()
        .addRequestHandlers(...deps.handlers, UNKNOWN_DIRECTIVE)
        .getRuntimeConfiguration(),
    );
  }

  async answer({ event, region, startedAt }: Arrival): Promise<AlexaMessage> {
    const { clock, telemetry } = this.#deps;
    const replyTo = replyAddressOf(event);
    const trace: Trace = { region };
    try {
      const directive = parseDirective(event);
      trace.directive = `${directive.namespace}.${directive.name}`;
      if (!region)
        throw failureOf(event, 'Alexa does not call this Lambda. Call the endpoint of an Alexa region.');
      // Otherwise a call that was held up on its way could move a device after Alexa was told of a failure.
      if (clock.now() >= startedAt + TIME_TO.identify)
        throw failureOf(event, 'The directive reached the home region too late.');
      const work = this.#router.dispatch({ directive, replyTo, region, startedAt, trace });
      const answer = await byDeadline(clock, startedAt + TIME_TO.answer, work);
      telemetry.info('Directive answered', { ...trace, answer: answer.event.header.name });
      return answer;
    } catch (error) {
      return errorResponse(this.#noteFailure(error, trace), replyTo);
    } finally {
      telemetry.metric('DirectiveLatency', clock.now() - startedAt);
    }
  }

  #noteFailure(cause: unknown, trace: Trace): AlexaError {
    const { telemetry } = this.#deps;
    const error =
      cause instanceof AlexaError
        ? cause
        : new AlexaError('INTERNAL_ERROR', 'The directive failed: see the log.');
    const { type } = error;
    const isFault = type === 'INTERNAL_ERROR';
    // The device cloud's own words stay out of the log: they may repeat a PIN.
    const isQuoted = cause instanceof DeviceError && !isUnknownTypeError(cause);
    const reason = isQuoted ? 'The device cloud said so' : describeError(cause);
    telemetry[isFault ? 'error' : 'warn']('Directive refused', { ...trace, type, reason });
    countError(telemetry, type);
    return error;
  }
}
