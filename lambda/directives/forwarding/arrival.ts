import { ALEXA_REGIONS, type AlexaRegion } from '../../../protocol/alexa/regions.ts';
import { isAcceptGrant, member } from '../../../protocol/alexa/reply-address.ts';
import type { Invocation } from '../../platform/aws/invoke.ts';

// What a forwarder tells the home region. The region and the time travel in Lambda's client context, beside the event,
// so nothing in an event can pass for them. The answer comes back bare, so it may be as large as at home.

/** An event, with where and when Alexa sent it. */
export interface Arrival {
  readonly event: unknown;
  /** Absent if Alexa does not call this Lambda, and no forwarder did. */
  readonly region?: AlexaRegion;
  readonly startedAt: number;
}

export function toInvocation({ event, region, startedAt }: Required<Arrival>): Invocation {
  const custom = { alexaRegion: region, arrivedAt: String(startedAt) };
  // A home Lambda that does not read the context, as after a rollback, would store the grant for the wrong gateway.
  // It refuses a wrapped one.
  return isAcceptGrant(event)
    ? { payload: { forwarded: event }, clientContext: { custom: { ...custom, wrapped: 'true' } } }
    : { payload: event, clientContext: { custom } };
}

/** The arrival that a forwarder describes in Lambda's `context`, or else `direct`. */
export function arrivalOf(direct: Arrival, context: unknown): Arrival {
  const told = member(context, 'clientContext', 'custom');
  const region = ALEXA_REGIONS.find((each) => each === member(told, 'alexaRegion'));
  const arrivedAt = Number(member(told, 'arrivedAt'));
  if (!region || !Number.isFinite(arrivedAt)) return direct;
  return {
    event: member(told, 'wrapped') ? member(direct.event, 'forwarded') : direct.event,
    region,
    // A clock that runs ahead must not lengthen the deadline. An early time is believed, as the call may be that late.
    startedAt: Math.min(arrivedAt, direct.startedAt),
  };
}
