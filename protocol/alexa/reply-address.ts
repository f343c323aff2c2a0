import { isObject } from '../json.ts';
import { isEndpointId } from './endpoint-id.ts';

// These read any input without throwing, so that a malformed directive still gets a valid response.

/** The members of a directive that its response must echo. */
export interface ReplyAddress {
  readonly correlationToken?: string;
  readonly endpointId?: string;
  /** Decides the namespace of an error that several interfaces have. */
  readonly namespace?: string;
}

export function replyAddressOf(event: unknown): ReplyAddress {
  const correlationToken = member(event, 'directive', 'header', 'correlationToken');
  const endpointId = member(event, 'directive', 'endpoint', 'endpointId');
  const namespace = member(event, 'directive', 'header', 'namespace');
  return {
    namespace: typeof namespace === 'string' ? namespace : undefined,
    correlationToken: typeof correlationToken === 'string' && correlationToken ? correlationToken : undefined,
    endpointId: typeof endpointId === 'string' && isEndpointId(endpointId) ? endpointId : undefined,
  };
}

export function isAcceptGrant(event: unknown): boolean {
  return member(event, 'directive', 'header', 'namespace') === 'Alexa.Authorization';
}

export function member(value: unknown, ...path: readonly string[]): unknown {
  return path.reduce((inner, name) => (isObject(inner) ? inner[name] : undefined), value);
}
