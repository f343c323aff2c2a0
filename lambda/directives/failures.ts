import { AlexaError, isCredentialError } from '../../protocol/alexa/errors.ts';
import { isAcceptGrant } from '../../protocol/alexa/reply-address.ts';
import type { Telemetry } from '../platform/telemetry.ts';

/**
 * The error for a directive that no handler answered. Discover and commands both take `INTERNAL_ERROR`.
 *
 * @see https://developer.amazon.com/docs/alexaplus/device-apis/alexa-errorresponse.html
 */
export function failureOf(event: unknown, reason: string): AlexaError {
  return new AlexaError(isAcceptGrant(event) ? 'ACCEPT_GRANT_FAILED' : 'INTERNAL_ERROR', reason);
}

export function countError(telemetry: Telemetry, type: string): void {
  telemetry.metric('DirectiveErrorsByType', 1, { type });
  if (type === 'INTERNAL_ERROR') telemetry.metric('DirectiveFaults');
  if (isCredentialError(type)) telemetry.metric('CredentialErrors');
}
