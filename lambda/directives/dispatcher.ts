import { GenericRequestDispatcher, RuntimeConfigurationBuilder } from 'ask-sdk-runtime';
import { parseDirective } from '../../protocol/alexa/directive.ts';
import { AlexaError } from '../../protocol/alexa/errors.ts';
import { isUnknownTypeError } from '../../protocol/alexa/maker-error.ts';
import { type AlexaMessage, errorResponse } from '../../protocol/alexa/messages.ts';
import { replyAddressOf } from '../../protocol/alexa/reply-address.ts';
import type { DeviceStore } from '../devices/device-store.ts';
import { DeviceError } from '../devices/outcome.ts';
import { byDeadline, type Clock } from '../platform/clock.ts';
import { describeError, type Telemetry } from '../platform/telemetry.ts';
import { countError, failureOf } from './failures.ts';
import type { Arrival } from './forwarding/arrival.ts';
import { type DirectiveHandler, type DirectiveRequest, TIME_TO, type Trace } from './request.ts';

interface Dependencies {
  readonly handlers: readonly DirectiveHandler[];
  readonly devices: DeviceStore;
  readonly clock: Clock;
  readonly telemetry: Telemetry;
}

const UNKNOWN_DIRECTIVE: DirectiveHandler = {
  canHandle: () => true,
  handle: ({ directive: { namespace, name } }) =>
    Promise.reject(new AlexaError('INVALID_DIRECTIVE', `${namespace}.${name} is not supported.`)),
};

/** Amazon's success rate is of discovery and control. With these in it, the app's polling would hide failed commands. */
const NOT_IN_SUCCESS_RATE = ['Alexa.ReportState', 'Alexa.Authorization.AcceptGrant'];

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
    let failures = 0;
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
      failures = 1;
      const failure = this.#logFailure(error, trace);
      await this.#noteOnDevice(failure, trace, startedAt + TIME_TO.finish).catch(() => undefined);
      return errorResponse(failure, replyTo);
    } finally {
      telemetry.metric('DirectiveLatency', clock.now() - startedAt);
      if (trace.directive && !NOT_IN_SUCCESS_RATE.includes(trace.directive))
        telemetry.metric('RequestFailures', failures);
    }
  }

  async #noteOnDevice({ type }: AlexaError, trace: Trace, deadline: number): Promise<void> {
    const { userId, deviceId, directive: name } = trace;
    if (!userId || !deviceId || !name || type === 'NO_SUCH_ENDPOINT') return;
    const failure = { at: this.#deps.clock.now(), name, type };
    // Loaded on demand, as no directive that succeeds needs it.
    const { noteFailedDirective } = await import('../devices/last-failures.ts');
    await noteFailedDirective(this.#deps, { userId, deviceId }, failure, deadline);
  }

  #logFailure(cause: unknown, trace: Trace): AlexaError {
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
