import type { AlexaMessage } from '../../protocol/alexa/messages.ts';
import type { EventMessage } from '../outbox/message.ts';
import type { StateUpdate } from './merge.ts';
import { type Snapshot, sampleOf } from './record.ts';

/** The deferred answer to a TurnOn, which is true only once the gateway has taken a WakeUp. */
export interface WakeUpAnswer extends EventMessage {
  readonly wakeUp: { readonly message: AlexaMessage; readonly update: StateUpdate };
}

/**
 * Only a reading from the device counts as awake. The wake-up packet may have been lost, and the next TurnOn must then
 * send another.
 */
export function isAsleep(snapshot: Snapshot): boolean {
  const power = sampleOf(snapshot, 'powerState');
  const connectivity = sampleOf(snapshot, 'connectivity')?.value ?? 'OK';
  return power?.value !== 'ON' || power.source === 'command' || connectivity !== 'OK';
}
