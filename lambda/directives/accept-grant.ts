import * as z from 'zod/mini';
import { bearerSchema, parseDirectivePart } from '../../protocol/alexa/directive.ts';
import { AlexaError } from '../../protocol/alexa/errors.ts';
import { type AlexaMessage, message } from '../../protocol/alexa/messages.ts';
import { SECOND } from '../../protocol/durations.ts';
import { queueFollowUps } from '../grants/follow-ups.ts';
import type { Grant, Links } from '../grants/grant.ts';
import type { Linker } from '../grants/linker.ts';
import type { Identity } from '../identity/identity.ts';
import type { Outbox } from '../outbox/outbox.ts';
import { byDeadline, type Clock } from '../platform/clock.ts';
import { describeError, type Telemetry } from '../platform/telemetry.ts';
import { type DirectiveHandler, type DirectiveRequest, isDirective, TIME_TO } from './request.ts';

interface Dependencies {
  readonly outbox: Outbox;
  readonly identity: Identity;
  readonly linker: Linker;
  readonly clock: Clock;
  readonly telemetry: Telemetry;
}

const FOLLOW_UP_TIMEOUT = SECOND;

const payloadSchema = z.object({
  grant: z.object({ code: z.string().check(z.minLength(1), z.maxLength(4096)) }),
  grantee: bearerSchema,
});

export class AcceptGrant implements DirectiveHandler {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  canHandle(request: DirectiveRequest): boolean {
    return isDirective(request, 'Alexa.Authorization', 'AcceptGrant');
  }

  async handle(request: DirectiveRequest): Promise<AlexaMessage> {
    const { clock, telemetry } = this.#deps;
    const deadline = request.startedAt + TIME_TO.store;
    const { userId, grant, userLinks } = await byDeadline(
      clock,
      deadline,
      this.#link(request, deadline),
    ).catch((error: unknown) => {
      telemetry.error('Link failed', { ...request.trace, error: describeError(error) });
      telemetry.metric('AcceptGrantFailures');
      throw new AlexaError('ACCEPT_GRANT_FAILED', 'The grant could not be stored: see the log.');
    });
    if (grant) await this.#noteLink(userId, grant, userLinks, request);
    return message(
      { namespace: 'Alexa.Authorization', name: 'AcceptGrant.Response', payload: {} },
      request.replyTo,
    );
  }

  async #link(
    request: DirectiveRequest,
    deadline: number,
  ): Promise<{ userId: string; userLinks: Links; grant?: Grant }> {
    const { identity, linker } = this.#deps;
    const { grant, grantee } = parseDirectivePart(payloadSchema, request.directive.payload, 'payload');
    const userId = await identity.userOfNewLink(grantee.token, request.startedAt + TIME_TO.identify);
    request.trace.userId = userId;
    return {
      userId,
      ...(await linker.link(
        {
          userId,
          region: request.region,
          code: grant.code,
          grantee: grantee.token,
          login: identity.loginOf(grantee.token),
        },
        deadline,
      )),
    };
  }

  /** The reporter tells the maker, so that their webhook can neither delay a link nor fail it. */
  async #noteLink(
    userId: string,
    { id, region }: Grant,
    userLinks: Links,
    { startedAt }: DirectiveRequest,
  ): Promise<void> {
    const { clock, telemetry } = this.#deps;
    telemetry.info('Grant stored', { userId, grantId: id, region });
    telemetry.metric('GrantsAccepted');
    const deadline = Math.min(clock.now() + FOLLOW_UP_TIMEOUT, startedAt + TIME_TO.finish);
    await byDeadline(clock, deadline, queueFollowUps(this.#deps.outbox, userId, userLinks)).catch(
      (error: unknown) =>
        telemetry.warn('The linked notice waits for the review', { userId, error: describeError(error) }),
    );
  }
}
