import { randomBytes, randomUUID } from 'node:crypto';
import type { JsonObject } from '../../protocol/json.ts';
import { dig } from '../dig.ts';

// Builds directives as Alexa sends them.

export interface EndpointDirective {
  readonly endpointId: string;
  readonly namespace: string;
  readonly name: string;
  readonly instance?: string;
  readonly payload?: JsonObject;
}

const bearer = (token: string): JsonObject => ({ type: 'BearerToken', token });
const header = (namespace: string, name: string): JsonObject => ({
  namespace,
  name,
  payloadVersion: '3',
  messageId: randomUUID(),
});

export function acceptGrant(token: string, code: string): JsonObject {
  const payload = { grant: { type: 'OAuth2.AuthorizationCode', code }, grantee: bearer(token) };
  return { directive: { header: header('Alexa.Authorization', 'AcceptGrant'), payload } };
}

export function discover(token: string): JsonObject {
  return { directive: { header: header('Alexa.Discovery', 'Discover'), payload: { scope: bearer(token) } } };
}

export function toEndpoint(
  token: string,
  { endpointId, namespace, name, instance, payload = {} }: EndpointDirective,
): JsonObject {
  const correlationToken = randomBytes(18).toString('base64');
  return {
    directive: {
      header: { ...header(namespace, name), ...(instance !== undefined && { instance }), correlationToken },
      endpoint: { scope: bearer(token), endpointId, cookie: {} },
      payload,
    },
  };
}

/** The maker's token in any directive. */
export function tokenIn(event: unknown): unknown {
  return (
    dig(event, 'directive', 'endpoint', 'scope', 'token') ??
    dig(event, 'directive', 'payload', 'scope', 'token') ??
    dig(event, 'directive', 'payload', 'grantee', 'token')
  );
}
