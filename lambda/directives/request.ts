import type { Directive } from '../../protocol/alexa/directive.ts';
import type { AlexaMessage } from '../../protocol/alexa/messages.ts';
import type { AlexaRegion } from '../../protocol/alexa/regions.ts';
import type { ReplyAddress } from '../../protocol/alexa/reply-address.ts';
import { SECOND } from '../../protocol/durations.ts';

/** From the start of the handler that Alexa called. Alexa waits 8 s, and a cold start and the network take part of that. */
export const TIME_TO = {
  identify: 4 * SECOND,
  /** What is left after this is for storing the outcome. */
  deviceAnswer: 6 * SECOND,
  store: 6.5 * SECOND,
  finish: 6.9 * SECOND,
  answer: 7 * SECOND,
  /** A forwarder waits this long, which leaves the answer time to cross an ocean. */
  forward: 7.4 * SECOND,
} as const;

/** What the directive's log line says about it. Handlers fill it in as they learn. */
export interface Trace {
  directive?: string;
  region?: AlexaRegion;
  userId?: string;
  /** A member who spoke to a device of `userId`'s. */
  actorId?: string;
  deviceId?: string;
  changeId?: string;
}

export interface DirectiveRequest {
  readonly directive: Directive;
  readonly replyTo: ReplyAddress;
  readonly region: AlexaRegion;
  readonly startedAt: number;
  readonly trace: Trace;
}

export interface DirectiveHandler {
  canHandle(request: DirectiveRequest): boolean;
  handle(request: DirectiveRequest): Promise<AlexaMessage>;
}

export function isDirective({ directive }: DirectiveRequest, namespace: string, name: string): boolean {
  return directive.namespace === namespace && directive.name === name;
}
