import { member } from './alexa/reply-address.ts';

// A probe is a directive that the link monitor or `verify` sends, wrapped in a member that no event of Alexa's has.
// A release that does not know probes refuses one, and so never takes it for a customer's.

export const toProbe = (event: unknown): object => ({ probe: event });

/** The event inside a probe, or `undefined` for anything else. */
export const probeIn = (event: unknown): unknown => member(event, 'probe');
