import { randomUUID } from 'node:crypto';
import type { Json, JsonObject } from '../json.ts';
import { type AlexaError, ERROR_VERSIONS, namespaceOfError } from './errors.ts';
import type { ReplyAddress } from './reply-address.ts';

/**
 * Why a property changed.
 *
 * @see https://developer.amazon.com/docs/alexaplus/device-apis/alexa-changereport
 */
export const CAUSES = [
  'APP_INTERACTION',
  'PHYSICAL_INTERACTION',
  'PERIODIC_POLL',
  'RULE_TRIGGER',
  'VOICE_INTERACTION',
] as const;
export type Cause = (typeof CAUSES)[number];

export type ReportedProperty = {
  readonly namespace: string;
  readonly instance?: string;
  readonly name: string;
  readonly value: Json;
  readonly timeOfSample: string;
  readonly uncertaintyInMilliseconds: number;
};

/** The part of a message that depends on its interface. */
export type MessageContent = {
  readonly namespace: string;
  readonly name: string;
  readonly instance?: string;
  /** @default '3' */
  readonly payloadVersion?: string;
  readonly payload: JsonObject;
};

type Scope = { readonly type: 'BearerToken'; readonly token: string };

/** Anything that goes to Alexa: an answer to a directive, or an event for the gateway. */
export type AlexaMessage = {
  readonly event: {
    readonly header: {
      readonly namespace: string;
      readonly name: string;
      readonly instance?: string;
      readonly payloadVersion: string;
      readonly messageId: string;
      readonly correlationToken?: string;
    };
    readonly endpoint?: { readonly endpointId: string; readonly scope?: Scope };
    readonly payload: JsonObject;
  };
  readonly context?: { readonly properties: readonly ReportedProperty[] };
};

export function message(
  { namespace, name, instance, payloadVersion = '3', payload }: MessageContent,
  { correlationToken, endpointId }: ReplyAddress,
  properties?: readonly ReportedProperty[],
): AlexaMessage {
  const header = { namespace, name, ...(instance && { instance }), payloadVersion, messageId: randomUUID() };
  return {
    event: {
      header: correlationToken ? { ...header, correlationToken } : header,
      ...(endpointId && { endpoint: { endpointId } }),
      payload,
    },
    ...(properties && name !== 'ErrorResponse' && { context: { properties } }),
  };
}

/** The same event for a further account, as Amazon wants each message to have an id of its own. */
export function copyOf({ event }: AlexaMessage, endpointId: string): AlexaMessage {
  return message({ ...event.header, payload: event.payload }, { endpointId });
}

export function errorResponse(error: AlexaError, to: ReplyAddress): AlexaMessage {
  const payload = { ...error.details, type: error.type, message: error.message };
  const namespace = namespaceOfError(error.type, to.namespace);
  return message(
    { namespace, name: 'ErrorResponse', payloadVersion: ERROR_VERSIONS.get(namespace), payload },
    to,
  );
}

export function deferredResponse({ correlationToken }: ReplyAddress): AlexaMessage {
  const payload = { estimatedDeferralInSeconds: 20 };
  return message({ namespace: 'Alexa', name: 'DeferredResponse', payload }, { correlationToken });
}

export function changeReport(
  endpointId: string,
  cause: Cause,
  changed: readonly ReportedProperty[],
  unchanged: readonly ReportedProperty[],
): AlexaMessage {
  const payload = { change: { cause: { type: cause }, properties: changed } };
  return message({ namespace: 'Alexa', name: 'ChangeReport', payload }, { endpointId }, unchanged);
}

export function discoveryMessage(
  name: 'Discover.Response' | 'AddOrUpdateReport' | 'DeleteReport',
  endpoints: readonly JsonObject[],
): AlexaMessage {
  return message({ namespace: 'Alexa.Discovery', name, payload: { endpoints } }, {});
}

/**
 * Adds the access token, which the event gateway wants in the body too: on the endpoint, or in the payload of a
 * discovery event.
 *
 * @see https://developer.amazon.com/docs/smarthome/send-events-to-the-alexa-event-gateway.html
 */
export function withScope({ event, ...rest }: AlexaMessage, token: string): AlexaMessage {
  const scope: Scope = { type: 'BearerToken', token };
  return event.endpoint
    ? { event: { ...event, endpoint: { ...event.endpoint, scope } }, ...rest }
    : { event: { ...event, payload: { ...event.payload, scope } }, ...rest };
}

const RECORDS = ['MeasurementsReport', 'InventoryConsumed', 'DataDeleted'];

/** Whether the event is a record for Alexa to keep, which is worth sending however late. Any other starts a routine. */
export const isRecord = ({ name }: Pick<MessageContent, 'name'>): boolean => RECORDS.includes(name);
