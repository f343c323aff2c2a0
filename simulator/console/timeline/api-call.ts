import { unescape as decode } from 'node:querystring';
import type { Exchange } from '../../activity.ts';

export interface ApiCall {
  readonly operation:
    | 'read'
    | 'put'
    | 'delete'
    | 'state'
    | 'batch'
    | 'event'
    | 'outcome'
    | 'erase'
    | 'share'
    | 'unshare'
    | 'other';
  readonly userId?: string;
  readonly deviceId?: string;
  readonly commandId?: string;
}

/** By method and the last step of the path that is no id. */
const OPERATIONS = new Map<string, ApiCall['operation']>([
  ['GET devices', 'read'],
  ['PUT devices', 'put'],
  ['PATCH devices', 'put'],
  ['DELETE devices', 'delete'],
  ['POST state', 'state'],
  ['POST events', 'event'],
  ['POST commands', 'outcome'],
  ['DELETE users', 'erase'],
  ['PUT members', 'share'],
  ['DELETE members', 'unshare'],
]);

/** What a request to the state API was for. It may be one that was refused. */
export function apiCallOf({ method, url }: Exchange): ApiCall {
  const [users, userId, devices, deviceId, last, commandId] = url
    .split('/')
    .slice(2)
    .map((step) => decode(step) || undefined);
  if (method === 'POST' && users === 'state') return { operation: 'batch' };
  const operation = OPERATIONS.get(`${method} ${last ?? devices ?? users}`) ?? 'other';
  if (devices === 'members') return { operation, userId };
  return { operation: devices && !deviceId ? 'other' : operation, userId, deviceId, commandId };
}
