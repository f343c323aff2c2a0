import type { Device } from '../../../protocol/alexa/device.ts';
import type { Issue } from '../../../protocol/invalid-input.ts';

/** Something that only one user can own at a time: an exclusive device's id, or an AWS IoT thing. */
export type Claim = `${'device' | 'thing'}#${string}`;

export const idClaim = (deviceId: string): Claim => `device#${deviceId}`;

export const thingClaim = (thing: string): Claim => `thing#${thing}`;

/** What a user must own to have this device. Most devices claim nothing. */
export function claimsOf(deviceId: string, device: Device | null | undefined): Claim[] {
  return [
    ...(device?.exclusive ? [idClaim(deviceId)] : []),
    ...(device?.shadow ? [thingClaim(device.shadow.thing)] : []),
  ];
}

/** Warns if a new definition leaves an exclusive device with no claim, so that no sale would take it away. */
export function warningOnClaims(before: Device | null | undefined, after: Device): Issue[] {
  return before?.exclusive && !after.exclusive && !after.shadow
    ? [{ field: 'exclusive', message: 'is no longer set, so this user keeps the device if it is resold' }]
    : [];
}
