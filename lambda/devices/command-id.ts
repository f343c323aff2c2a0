import { randomBytes } from 'node:crypto';
import type { DeviceAddress } from '../../protocol/maker/ids.ts';
import { digest } from '../platform/digest.ts';

// An outcome can arrive before the webhook's 202, when nothing about its command is stored yet. So the id itself says
// when the command left, whether it had a PIN and, by a checksum, which device it was for. The id is no secret.

function withChecksum({ userId, deviceId }: DeviceAddress, time: string, nonce: string): string {
  const checksum = Buffer.from(digest(userId, deviceId, time, nonce), 'base64url').toString('hex', 0, 4);
  return `${time}-${nonce}-${checksum}`;
}

/** Begins the nonce of a command with a PIN. No other nonce can begin so, as `p` is not a hexadecimal digit. */
const PIN_PREFIX = 'p';

export function newCommandId(address: DeviceAddress, sentAt: number, hasPin = false): string {
  const nonce = randomBytes(8).toString('hex');
  return withChecksum(address, Math.floor(sentAt).toString(36), hasPin ? PIN_PREFIX + nonce.slice(1) : nonce);
}

export const hadPin = (commandId: string): boolean => commandId.includes(`-${PIN_PREFIX}`);

/** When the command left, or `undefined` if this is no id of a command for that device. */
export function sentAtOf(address: DeviceAddress, commandId: string): number | undefined {
  const [time = '', nonce = ''] = commandId.split('-');
  return withChecksum(address, time, nonce) === commandId ? Number.parseInt(time, 36) : undefined;
}
