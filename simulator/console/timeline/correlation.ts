import { toDeviceId } from '../../../protocol/alexa/endpoint-id.ts';
import { parseTime } from '../../../protocol/alexa/time.ts';
import { SECOND } from '../../../protocol/durations.ts';
import type { Channel, Exchange } from '../../activity.ts';
import { tokenIn } from '../../amazon/directives.ts';
import { dig, listAt } from '../../dig.ts';
import { apiCallOf } from './api-call.ts';
import { iotTrafficOf } from './iot-traffic.ts';

// No trace id runs from a directive to the report that follows it. So exchanges are correlated by a key that they
// share, such as a device, a token or a command id, within a window of time.

export interface KeyWindow {
  readonly key: string;
  readonly from: number;
  readonly until: number;
}

export interface Correlation {
  /** The windows that this exchange opens. An exchange that joins one is shown as caused by this one. */
  readonly opens: readonly KeyWindow[];
  /** The keys of the windows that this exchange may join, best first. */
  readonly joins: readonly string[];
  /**
   * The time at which such a window must be open.
   *
   * @default - the exchange's start
   */
  readonly at?: number;
}

const SOON = 2 * SECOND;
const TIME_TO_ASK = 100;

const keyWindow = (key: string, from: number, until = Number.POSITIVE_INFINITY): KeyWindow => ({
  key,
  from,
  until,
});
/** Keys use the maker's device id, as a device may have either of two endpoint ids. */
const deviceOf = (endpointId: unknown): string => toDeviceId(String(endpointId)) ?? String(endpointId);
const endpointsIn = (message: unknown): string[] =>
  listAt(message, 'event', 'payload', 'endpoints').map((each) => deviceOf(dig(each, 'endpointId')));

/** The windows for the ReportState directives that Alexa sends to each device that it has just learnt of. */
function stateRequests(message: unknown, { startedAt, endedAt }: Exchange): KeyWindow[] {
  const endpoints = endpointsIn(message);
  return endpoints.map((id) =>
    keyWindow(`survey:${id}`, startedAt, endedAt + SOON + endpoints.length * TIME_TO_ASK),
  );
}

function ofDirective(exchange: Exchange): Correlation {
  const { request, response, startedAt, endedAt } = exchange;
  const header = (name: string): unknown => dig(request, 'directive', 'header', name);
  const endpoint = deviceOf(dig(request, 'directive', 'endpoint', 'endpointId'));
  const token = tokenIn(request);
  const during = (key: string): KeyWindow => keyWindow(key, startedAt, endedAt);
  const opens = [during('directive'), during(`check:${token}`)];
  const soon = (key: string): KeyWindow => keyWindow(key, startedAt, endedAt + SOON);
  if (header('name') === 'ReportState') return { opens, joins: [`survey:${endpoint}`] };
  if (header('name') === 'Discover')
    return {
      opens: [...opens, during('discover'), ...stateRequests(response, exchange)],
      joins: [`link:${token}`],
    };
  if (header('name') === 'AcceptGrant') {
    const code = dig(request, 'directive', 'payload', 'grant', 'code');
    return { opens: [...opens, during(`code:${code}`), soon(`link:${token}`), soon('linked')], joins: [] };
  }
  const failed = dig(response, 'event', 'header', 'name') === 'ErrorResponse';
  opens.push(during(`command:${endpoint}`), keyWindow(`reply:${header('correlationToken')}`, startedAt));
  opens.push(failed ? during(`change:${endpoint}`) : keyWindow(`change:${endpoint}`, startedAt));
  return { opens, joins: [] };
}

/**
 * The window for a change's report. It opens at the posted `time` if that is earlier, as reports are matched by
 * `timeOfSample`.
 */
function change(deviceId: unknown, post: unknown, answer: unknown, startedAt: number): KeyWindow[] {
  if (listAt(answer, 'changed').length === 0) return [];
  const time = dig(post, 'time') ?? undefined;
  const from = time === undefined ? startedAt : Math.min(parseTime(time, 'time'), startedAt);
  return [keyWindow(`change:${deviceId}`, from)];
}

function ofStateApi(exchange: Exchange): Correlation {
  const { request, response, startedAt, status = 0 } = exchange;
  const { operation, deviceId: endpoint = '', commandId } = apiCallOf(exchange);
  const opening = (...keys: string[]): KeyWindow[] => keys.map((key) => keyWindow(key, startedAt));
  if (operation === 'outcome')
    return { opens: opening(`change:${endpoint}`), joins: [`outcome:${commandId}`] };
  if (operation === 'read') return { opens: [], joins: [`command:${endpoint}`] };
  if (status >= 300) return { opens: [], joins: [] };
  // A backend may post the new state while it handles the command.
  if (operation === 'state')
    return { opens: change(endpoint, request, response, startedAt), joins: [`command:${endpoint}`] };
  const batched = (post: unknown, index: number): KeyWindow[] =>
    change(dig(post, 'deviceId'), post, listAt(response, 'results')[index], startedAt);
  const opens = {
    batch: () => listAt(request, 'changes').flatMap(batched),
    put: () => opening(`AddOrUpdateReport:${endpoint}`, `change:${endpoint}`),
    delete: () => opening(`DeleteReport:${endpoint}`),
    event: () => opening(`event:${endpoint}`),
    erase: () => opening('erase'),
    share: () => [keyWindow('share', startedAt, exchange.endedAt + SOON)],
    unshare: () => [keyWindow('share', startedAt, exchange.endedAt + SOON)],
    other: () => [],
  }[operation]();
  return { opens, joins: [] };
}

/** The device that an event is about. */
export const deviceOfEvent = (message: unknown): string =>
  endpointsIn(message)[0] ?? deviceOf(dig(message, 'event', 'endpoint', 'endpointId'));

/** Resends go together, or with the share that caused them. They look like those of a PUT or a DELETE, which may have been long before. */
export function correlationOfResync(exchange: Exchange): Correlation {
  const own = keyWindow('resync', exchange.startedAt, exchange.endedAt + SOON);
  return { opens: [...ofGateway(exchange).opens, own], joins: ['share', 'resync'] };
}

function ofGateway(exchange: Exchange): Correlation {
  const { request, status, startedAt, endedAt } = exchange;
  const name = dig(request, 'event', 'header', 'name');
  const correlationToken = dig(request, 'event', 'header', 'correlationToken');
  const endpoint = deviceOfEvent(request);
  const opens =
    status === 401 ? [keyWindow('refresh', startedAt, endedAt + SOON)] : stateRequests(request, exchange);
  if (correlationToken) return { opens, joins: [`reply:${correlationToken}`] };
  if (name === 'AddOrUpdateReport') return { opens, joins: ['share', `${name}:${endpoint}`] };
  if (name === 'DeleteReport') return { opens, joins: ['share', `${name}:${endpoint}`, 'erase'] };
  if (name !== 'ChangeReport') return { opens, joins: [`event:${endpoint}`] };
  const changed = listAt(request, 'event', 'payload', 'change', 'properties');
  const at = Math.max(...changed.map((property) => Date.parse(String(dig(property, 'timeOfSample')))));
  return { opens, joins: ['reported', `change:${endpoint}`], at };
}

function ofWebhook({ request, startedAt }: Exchange): Correlation {
  const type = String(dig(request, 'type'));
  if (type !== 'command') return { opens: [], joins: [type] };
  return {
    opens: [keyWindow(`outcome:${dig(request, 'id')}`, startedAt)],
    joins: [`command:${dig(request, 'deviceId')}`],
  };
}

/** A thing need not have its device's id. So a shadow's messages also follow each other, and its reports go by time. */
function ofIot(exchange: Exchange): Correlation {
  const { startedAt } = exchange;
  const { kind, deviceId, commandId } = iotTrafficOf(exchange);
  const [command, desired, changed] = [`command:${deviceId}`, `desired:${deviceId}`, `change:${deviceId}`];
  const answer = `answer:${deviceId}`;
  switch (kind) {
    case 'command':
    case 'notice':
      return ofWebhook(exchange);
    case 'outcome':
      return { opens: [keyWindow(changed, startedAt)], joins: [`outcome:${commandId}`] };
    case 'event':
      return { opens: [keyWindow(`event:${deviceId}`, startedAt)], joins: [] };
    case 'desired':
      return {
        opens: [keyWindow(desired, startedAt), keyWindow(answer, startedAt, startedAt + TIME_TO_ASK)],
        joins: [command, 'directive'],
      };
    case 'cleared':
      return { opens: [], joins: [desired] };
    case 'reported':
      return {
        opens: [keyWindow('reported', startedAt, startedAt)],
        joins: [command, answer],
      };
    case 'state':
      return { opens: [keyWindow(changed, startedAt)], joins: [command] };
    case 'connected':
      return { opens: [keyWindow(changed, startedAt)], joins: [] };
    case 'disconnected':
      // The stack first waits for a reconnect. A report before that follows from the device's will.
      return { opens: [keyWindow(changed, startedAt + SOON)], joins: [] };
    default:
      return { opens: [], joins: [] };
  }
}

const CORRELATIONS: Readonly<Record<Channel, (exchange: Exchange) => Correlation>> = {
  directive: ofDirective,
  'state-api': ofStateApi,
  gateway: ofGateway,
  webhook: ofWebhook,
  iot: ofIot,
  enablement: () => ({ opens: [], joins: [] }),
  login: ({ request }) => ({ opens: [], joins: [`check:${dig(request, 'token')}`, 'directive'] }),
  lwa: ({ request, status, startedAt, endedAt }) => ({
    opens: status === 400 ? [keyWindow('unlinked', startedAt, endedAt + SOON)] : [],
    joins: [dig(request, 'code') ? `code:${dig(request, 'code')}` : 'refresh'],
  }),
};

/** The keys contain tokens, so a correlation must never be sent to the page. */
export const correlationOf = (exchange: Exchange): Correlation => CORRELATIONS[exchange.channel](exchange);
