import type { Device } from '../../../protocol/alexa/device.ts';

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
