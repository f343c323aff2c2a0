import { faultInId } from '../../protocol/maker/ids.ts';

/**
 * Encodes an id as one segment of a path.
 *
 * @throws TypeError for an invalid id. An empty or missing one would address another resource.
 */
export function pathSegment(id: unknown, name: string): string {
  const isId = typeof id === 'string' || Number.isSafeInteger(id);
  const fault = isId ? faultInId(String(id)) : 'must be a string';
  if (fault) throw new TypeError(`${name} ${fault}`);
  const encoded = encodeURIComponent(String(id));
  // Unencoded, "." and ".." are dot segments, which get removed from the path:
  // https://www.rfc-editor.org/rfc/rfc3986#section-5.2.4
  return encoded === '.' || encoded === '..' ? encoded.replaceAll('.', '%2E') : encoded;
}

export const userPath = (userId: string): string => `/v1/users/${pathSegment(userId, 'userId')}`;

export const devicePath = (userId: string, deviceId: string): string =>
  `${userPath(userId)}/devices/${pathSegment(deviceId, 'deviceId')}`;

export const memberPath = (userId: string, memberId: string): string =>
  `${userPath(userId)}/members/${pathSegment(memberId, 'memberId')}`;
