import * as z from 'zod/mini';
import type { Device } from '../../protocol/alexa/device.ts';
import { bearerSchema, parseDirectivePart } from '../../protocol/alexa/directive.ts';
import { type AlexaMessage, discoveryMessage } from '../../protocol/alexa/messages.ts';
import { firstThatFit } from '../../protocol/fit.ts';
import { MAX_DEVICES } from '../devices/device-quota.ts';
import type { Telemetry } from '../platform/telemetry.ts';
import type { Caller, Callers } from './caller.ts';
import { type DirectiveHandler, type DirectiveRequest, isDirective } from './request.ts';

/** Gives all of a user's devices, or throws: Alexa may mark a device that is left out as offline. */
export type ListDevices = (caller: Caller, request: DirectiveRequest) => Promise<readonly Device[]>;

interface Dependencies {
  readonly callers: Callers;
  readonly list: ListDevices;
  readonly telemetry: Telemetry;
}

/** Lambda's answer may have 6 MiB. */
const MAX_ANSWER_BYTES = 6_200_000;

const payloadSchema = z.object({ scope: bearerSchema });

/**
 * Answers a discovery with the user's own and shared devices.
 *
 * @see https://developer.amazon.com/docs/alexaplus/device-apis/alexa-discovery.html
 */
export class Discover implements DirectiveHandler {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  canHandle(request: DirectiveRequest): boolean {
    return isDirective(request, 'Alexa.Discovery', 'Discover');
  }

  handle(request: DirectiveRequest): Promise<AlexaMessage> {
    const { callers, list, telemetry } = this.#deps;
    const { scope } = parseDirectivePart(payloadSchema, request.directive.payload, 'payload');
    return callers.actFor(request, scope.token, async (caller) => {
      const all = (await list(caller, request)).map(({ endpoint }) => endpoint);
      const endpoints = firstThatFit(all.slice(0, MAX_DEVICES), MAX_ANSWER_BYTES);
      if (endpoints.length < all.length) {
        telemetry.error('Devices left out of a discovery that would be too large', {
          userId: caller.userId,
          leftOut: all.length - endpoints.length,
        });
        telemetry.metric('DiscoveryProblems');
      }
      return discoveryMessage('Discover.Response', endpoints);
    });
  }
}
