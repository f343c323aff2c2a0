import { randomUUID } from 'node:crypto';

/** A message for the device cloud that names no user or device. A backend ignores a type that it does not know. */
export const probeMessage = (): { type: 'verify'; id: string } => ({ type: 'verify', id: randomUUID() });
