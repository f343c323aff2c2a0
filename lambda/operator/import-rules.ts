import type { AlexaRegion } from '../../protocol/alexa/regions.ts';
import { MINUTE } from '../../protocol/durations.ts';
import { isSameLink } from '../grants/admit.ts';
import {
  type Grant,
  grantsWithTokens,
  isBeingErased,
  isImported,
  type Links,
  liveGrants,
  replaceGrant,
} from '../grants/grant.ts';
import type { Outcome } from './contract.ts';

export interface Candidate extends Pick<Grant, 'firstRefreshDigest'> {
  readonly region: AlexaRegion;
  readonly alongside: boolean;
}

export interface Plan {
  /** `imported` means that LWA is to be asked. */
  readonly outcome: Outcome;
  readonly write?: Links;
}

/** How long one import keeps others away from a user. Longer than a refresh and every attempt to store its tokens. */
const CLAIM_TIME = 2 * MINUTE;

/** An ended grant gives up its place. One that holds tokens never does, even while it is suspended. */
export function hasRoom(links: Links, maxGrants: number): boolean {
  return grantsWithTokens(links).length < maxGrants;
}

/** Decides on a token from what is stored, before anything is spent. */
export function planImport(links: Links, candidate: Candidate, maxGrants: number, now: number): Plan {
  const { region, alongside } = candidate;
  if (isBeingErased(links, now)) return { outcome: { verdict: 'being-erased' } };
  const same = links.grants.find((existing) => isSameLink(existing, candidate));
  if (same) return planRepeat(links, same, region, now);
  if (!alongside && liveGrants(links).some((grant) => !isImported(grant) && grant.region === region))
    return { outcome: { verdict: 'newer-grant' } };
  if (!hasRoom(links, maxGrants))
    return { outcome: { verdict: 'no-room', detail: `The limit is ${maxGrants} grants for a user.` } };
  if (now < (links.importingUntil ?? 0))
    return {
      outcome: { verdict: 'failed', detail: 'Another import is at this user. Try again in 2 minutes.' },
    };
  return { outcome: { verdict: 'imported' }, write: { ...links, importingUntil: now + CLAIM_TIME } };
}

function planRepeat(links: Links, existing: Grant, region: AlexaRegion, now: number): Plan {
  if (!existing.tokens) return { outcome: { verdict: 'revoked', detail: 'Its grant here has ended.' } };
  if (existing.region === region || !isImported(existing)) return { outcome: { verdict: 'already-there' } };
  // The resync sends again whatever went to the wrong region's gateway.
  const moved = { ...existing, region, suspension: undefined, resyncAt: now };
  return {
    outcome: { verdict: 'region-corrected', detail: `From ${existing.region} to ${region}.` },
    write: replaceGrant(links, moved),
  };
}
