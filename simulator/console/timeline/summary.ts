import { toDeviceId } from '../../../protocol/alexa/endpoint-id.ts';
import { isObject } from '../../../protocol/json.ts';
import type { Channel, Exchange } from '../../activity.ts';
import { tokenIn } from '../../amazon/directives.ts';
import { dig, listAt } from '../../dig.ts';
import { userOfToken } from '../../home/login.ts';
import type { Cause, Step } from '../protocol.ts';
import { type ApiCall, apiCallOf } from './api-call.ts';
import { type Failure, failureOf } from './failures.ts';
import { type IotTraffic, iotTrafficOf } from './iot-traffic.ts';
import { masked } from './masking.ts';

export interface Subject {
  readonly userId?: string;
  readonly deviceId?: string;
}

/** An exchange in a few words. */
export interface Summary extends Pick<Step, 'title' | 'outcome' | 'tone'>, Pick<Cause, 'origin'>, Subject {
  /** The title of a cause that this exchange begins. */
  readonly heading: string;
  readonly failure?: Failure;
}

type PartialSummary = Partial<Summary> & Pick<Summary, 'title'>;

const MAX_TITLE_LENGTH = 120;

const textOf = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);
const deviceIn = (message: unknown): string | undefined =>
  toDeviceId(textOf(dig(message, 'endpoint', 'endpointId')) ?? '');

function valuesIn(state: unknown): string {
  const bare = (value: unknown): string => textOf(value) ?? JSON.stringify(dig(value, 'value') ?? value);
  return Object.entries(isObject(state) ? state : {})
    .map(([key, value]) => `${key} ${bare(value)}`)
    .join(', ');
}

function eventIn(posted: unknown): string {
  const seen = listAt(posted, 'payload', 'events').map((each) => textOf(dig(each, 'imageNetClass')));
  return [textOf(dig(posted, 'name')), seen.filter(Boolean).join(', ')].filter(Boolean).join(': ');
}

function ofDirective({ request, response }: Exchange): PartialSummary {
  const skillEvent = textOf(dig(request, 'request', 'type'));
  if (skillEvent) return { title: skillEvent.replace('AlexaSkillEvent.', ''), origin: 'alexa' };
  const title = textOf(dig(request, 'directive', 'header', 'name')) ?? 'Malformed directive';
  const answer = textOf(dig(response, 'event', 'header', 'name'));
  const error = answer === 'ErrorResponse' && textOf(dig(response, 'event', 'payload', 'type'));
  return {
    title,
    origin: 'alexa',
    deviceId: deviceIn(dig(request, 'directive')),
    outcome: error || (answer?.replace(/.*\./, '') ?? 'No answer'),
  };
}

function ofStateApi(exchange: Exchange): PartialSummary {
  const { method, url, request } = exchange;
  const { operation, userId, deviceId } = apiCallOf(exchange);
  const words: Record<ApiCall['operation'], readonly [title: string, heading?: string]> = {
    read: ['GET device'],
    put: [`${method} device`],
    delete: ['DELETE device'],
    state: ['POST state', valuesIn(dig(request, 'state'))],
    batch: ['POST batch', `Batch of ${listAt(request, 'changes').length}`],
    event: ['POST event', eventIn(request)],
    outcome: ['POST outcome'],
    erase: ['DELETE user'],
    share: ['PUT member'],
    unshare: ['DELETE member'],
    other: [`${method} ${url}`],
  };
  const [title, heading] = words[operation];
  return { title, heading, origin: 'device', userId, deviceId };
}

function ofIot(exchange: Exchange): PartialSummary {
  const { url, request } = exchange;
  const { kind, userId, deviceId } = iotTrafficOf(exchange);
  const words: Record<IotTraffic['kind'], readonly [title: string, heading?: string]> = {
    command: ['Command'],
    outcome: ['Outcome'],
    state: ['State', valuesIn(dig(request, 'state'))],
    event: ['Event', eventIn(request)],
    notice: [`Notice: ${dig(request, 'type')}`],
    desired: ['Shadow: desired'],
    cleared: ['Shadow: desired cleared'],
    reported: ['Shadow: reported', valuesIn(dig(request, 'state', 'reported'))],
    rejected: ['Shadow: rejected', textOf(dig(request, 'message'))],
    connected: ['Connected'],
    disconnected: ['Disconnected', `Disconnected: ${dig(request, 'disconnectReason')}`],
    other: [url],
  };
  const [title, heading] = words[kind];
  const origin = ['command', 'notice', 'desired', 'cleared'].includes(kind) ? 'system' : 'device';
  return { title, heading, origin, userId, deviceId, ...(kind !== 'rejected' && { outcome: 'Published' }) };
}

const SUMMARIZERS: Readonly<Record<Channel, (exchange: Exchange) => PartialSummary>> = {
  directive: ofDirective,
  'state-api': ofStateApi,
  iot: ofIot,
  webhook: ({ request }) => ({
    title: dig(request, 'type') === 'command' ? 'Command' : `Notice: ${dig(request, 'type')}`,
    userId: textOf(dig(request, 'userId')),
    deviceId: textOf(dig(request, 'deviceId')),
  }),
  gateway: ({ request }) => ({
    title: String(dig(request, 'event', 'header', 'name')),
    deviceId: deviceIn(dig(request, 'event')),
  }),
  lwa: ({ request }) => ({ title: dig(request, 'code') ? 'Code exchange' : 'Token refresh' }),
  enablement: ({ method }) => ({ title: method === 'POST' ? 'Enable the skill' : 'Look up the customer' }),
  login: ({ method }) => ({ title: method === 'POST' ? 'Token check' : 'Signing keys' }),
};

export function summaryOf(exchange: Exchange): Summary {
  const { channel, status, request } = exchange;
  const shown = masked(exchange);
  const { title, heading, ...details } = SUMMARIZERS[channel](shown);
  const failure = failureOf(shown);
  return {
    origin: 'system',
    outcome: String(status ?? 'No answer'),
    tone: failure ? 'bad' : 'good',
    failure,
    userId: userOfToken(textOf(tokenIn(request)) ?? ''),
    ...details,
    title: title.slice(0, MAX_TITLE_LENGTH),
    heading: (heading || title).slice(0, MAX_TITLE_LENGTH),
  };
}
