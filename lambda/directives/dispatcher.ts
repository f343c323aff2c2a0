import { GenericRequestDispatcher, RuntimeConfigurationBuilder } from 'ask-sdk-runtime';
import { parseDirective, replyAddressOf } from '../../protocol/alexa/directive.ts';
import { AlexaError, isCredentialError } from '../../protocol/alexa/errors.ts';
import { isUnknownTypeError } from '../../protocol/alexa/maker-error.ts';
import { type AlexaMessage, errorResponse } from '../../protocol/alexa/messages.ts';
import { DeviceError } from '../devices/outcome.ts';
import { byDeadline, type Clock } from '../platform/clock.ts';
import { describeError, type Telemetry } from '../platform/telemetry.ts';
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

  async answer(event: unknown): Promise<AlexaMessage> {
    const { clock, telemetry } = this.#deps;
    const startedAt = clock.now();
    const replyTo = replyAddressOf(event);
    const trace: Trace = {};
    try {
      const directive = parseDirective(event);
      trace.directive = `${directive.namespace}.${directive.name}`;
      const work = this.#router.dispatch({ directive, replyTo, startedAt, trace });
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
    telemetry.metric('DirectiveErrorsByType', 1, { type });
    if (isFault) telemetry.metric('DirectiveFaults');
    if (isCredentialError(type)) telemetry.metric('CredentialErrors');
    return error;
  }
}
