import { unescape as decode } from 'node:querystring';
import { isObject } from '../../../protocol/json.ts';
import type { Exchange } from '../../activity.ts';
import { dig } from '../../dig.ts';

export interface IotTraffic {
  readonly kind:
    | 'command'
    | 'outcome'
    | 'state'
    | 'event'
    | 'notice'
    | 'desired'
    | 'cleared'
    | 'reported'
    | 'rejected'
    | 'connected'
    | 'disconnected'
    | 'other';
  readonly userId?: string;
  /** For a shadow or a presence event, the thing's name or the client id. That is most devices' id. */
  readonly deviceId?: string;
  readonly commandId?: string;
}

const OWN_TOPICS = new Map<string | undefined, IotTraffic['kind']>([
  ['commands', 'command'],
  ['outcomes', 'outcome'],
  ['state', 'state'],
  ['events', 'event'],
]);

const holdsValue = (member: unknown): boolean =>
  isObject(member) ? Object.values(member).some(holdsValue) : (member ?? null) !== null;

/** What a message at the broker was for. */
export function iotTrafficOf({ url: topic, request }: Exchange): IotTraffic {
  const [first, second = '', third = '', fourth, ...rest] = topic.split('/');
  if (first !== '$aws') {
    if (third === 'notices' && fourth === undefined) return { kind: 'notice', userId: decode(second) };
    const kind = OWN_TOPICS.get(fourth);
    return kind
      ? { kind, userId: decode(second), deviceId: decode(third), commandId: rest[0] }
      : { kind: 'other' };
  }
  if (second === 'events')
    return { kind: fourth === 'connected' ? fourth : 'disconnected', deviceId: rest.join('/') };
  if (rest.at(-1) === 'rejected') return { kind: 'rejected', deviceId: third };
  if (dig(request, 'state', 'reported') !== undefined) return { kind: 'reported', deviceId: third };
  return { kind: holdsValue(dig(request, 'state', 'desired')) ? 'desired' : 'cleared', deviceId: third };
}
