import { isSuccess } from '../../../lambda/platform/http.ts';
import { isObject } from '../../../protocol/json.ts';
import type { Exchange } from '../../activity.ts';
import { dig, listAt } from '../../dig.ts';

/** What an exchange says has gone wrong. Its status may well be 200. */
export interface Failure {
  readonly reasons: readonly string[];
  /** Present if no retry mends it, so that the whole cause has failed: a word or two for the cause's badge. */
  readonly verdict?: string;
}

const joined = (...parts: unknown[]): string =>
  parts.filter((part) => typeof part === 'string' && part !== '').join(': ');

function ofAlexaError(error: unknown): Failure | undefined {
  if (!isObject(error)) return undefined;
  const verdict = joined(error.type) || 'Error';
  return { verdict, reasons: [joined(verdict, error.message)] };
}

/** A lock that jams answers with a Response, as one that works does. */
function ofMessageToAlexa(message: unknown, mayBeOfLock: boolean): Failure | undefined {
  const name = dig(message, 'event', 'header', 'name');
  if (name === 'ErrorResponse') return ofAlexaError(dig(message, 'event', 'payload'));
  const isJammed = listAt(message, 'context', 'properties').some(
    (property) => dig(property, 'name') === 'lockState' && dig(property, 'value') === 'JAMMED',
  );
  return mayBeOfLock && name === 'Response' && isJammed
    ? { verdict: 'JAMMED', reasons: ['The lock is jammed.'] }
    : undefined;
}

/** For the answer to a post, or to a batch of them. */
function ofIgnored(answer: unknown): Failure | undefined {
  const results = [answer, ...listAt(answer, 'results')];
  const reasons = results.flatMap((result) =>
    listAt(result, 'ignored').map((key) => joined(dig(result, 'deviceId'), key, 'has a later reading')),
  );
  const hasChanges = results.some((result) => listAt(result, 'changed').length > 0);
  return reasons.length > 0 ? { verdict: hasChanges ? 'Partly ignored' : 'Ignored', reasons } : undefined;
}

function ofBatch(answer: unknown): Failure | undefined {
  const results = listAt(answer, 'results');
  const reasons = results.flatMap((result, index) => {
    const detail = dig(result, 'problem', 'detail');
    return detail ? [joined(dig(result, 'deviceId') ?? `Change ${index + 1}`, detail)] : [];
  });
  return reasons.length > 0
    ? { verdict: `${reasons.length} of ${results.length} refused`, reasons }
    : undefined;
}

/** The words of an error answer, in the form of the state API, the gateway, OAuth, a shadow or a webhook. */
function ofStatus({ response, request, channel }: Exchange): Failure {
  const body = channel === 'iot' ? request : response;
  const words = [
    joined(body),
    joined(dig(body, 'detail')),
    joined(dig(body, 'payload', 'code'), dig(body, 'payload', 'description')),
    joined(dig(body, 'error'), dig(body, 'error_description')),
    joined(dig(body, 'message')),
  ].find(Boolean);
  return { reasons: words ? [words] : [] };
}

/** Takes a masked exchange, as the reasons go to the page. */
export function failureOf(exchange: Exchange): Failure | undefined {
  const { channel, status, request, response } = exchange;
  const ofDevice = channel === 'webhook' ? ofAlexaError(dig(response, 'error')) : undefined;
  if (status === undefined || !isSuccess(status)) return ofDevice ?? ofStatus(exchange);
  switch (channel) {
    case 'directive':
      return ofMessageToAlexa(
        response,
        dig(request, 'directive', 'header', 'namespace') === 'Alexa.LockController',
      );
    case 'gateway':
      return ofMessageToAlexa(request, true);
    case 'state-api':
    case 'iot':
      return ofAlexaError(dig(request, 'error')) ?? ofBatch(response) ?? ofIgnored(response);
    case 'login':
      return dig(response, 'active') === false ? { reasons: ['The token is not active.'] } : undefined;
    default:
      return ofDevice;
  }
}
