import type { AlexaRegion } from '../../protocol/alexa/regions.ts';
import { HOUR } from '../../protocol/durations.ts';
import { digest } from '../platform/digest.ts';
import { CALLS_LAND_WITHIN } from '../platform/fallback.ts';
import type { Sealed } from './key-ring.ts';

export interface StoredTokens {
  /** The access token and the refresh token. */
  readonly sealed: Sealed;
  /** Counts refreshes, so that a slow one can tell that it has been overtaken. */
  readonly generation: number;
  readonly refreshAt: number;
  readonly expiresAt: number;
  readonly refreshDigest: string;
  /** The LWA client that the tokens were issued to. */
  readonly clientDigest: string;
}

/** The right to refresh a grant's tokens, which one process holds at a time. */
interface Lease {
  /** Absent during the pause after a failed refresh. */
  readonly holder?: string;
  readonly until: number;
  /** When an earlier holder was found to have vanished, perhaps with a newer refresh token in hand. */
  readonly abandonedAt?: number;
}

export interface Suspension {
  readonly since: number;
  /** The gateway's error code, or `KEEPS_FAILING`. */
  readonly reason: string;
  readonly failedProbes: number;
  readonly nextProbeAt: number;
}

/** One Amazon account's permission for us to send events for one of the maker's users. */
export interface Grant {
  /** New with every link, so that nothing meant for an earlier link touches a later one. */
  readonly id: string;
  readonly region: AlexaRegion;
  readonly linkedAt: number;
  /** Of the maker token that came with the link. An imported grant has none. */
  readonly granteeDigest?: string;
  /** Of the refresh token that came with the link. */
  readonly firstRefreshDigest: string;
  /** Absent once the grant has ended. */
  readonly tokens?: StoredTokens;
  readonly endedAt?: number;
  readonly lease?: Lease;
  readonly suspension?: Suspension;
  /** When every device and every recent removal is to be sent again. Absent once they are all queued. */
  readonly resyncAt?: number;
  /** How earlier releases ask for a resync, which is due at once. */
  readonly restoredAt?: number;
  readonly resyncOwed?: boolean;
  /** The user is being erased: this grant only tells Alexa that the devices are gone. */
  readonly closing?: boolean;
  /** When that was asked for. */
  readonly closedAt?: number;
}

/** What an account-linked event said: this Amazon account linked with this maker token. */
export interface AccountBinding {
  /** A digest of Alexa's user id. */
  readonly account: string;
  readonly granteeDigest: string;
  /** By Amazon's clock. */
  readonly at: number;
  /** Absent until the link's AcceptGrant has come too. It never changes after that. */
  readonly grantId?: string;
}

/** The other user of a share that stands, or did a moment ago. Only the share's own item says which. */
export interface SharePartner {
  readonly userId: string;
  /** When the share was last put. */
  readonly at: number;
  /** Of a member: covers at least the devices that are shared with them. Absent if that may be any. */
  readonly deviceDigests?: readonly string[];
}

/** All that we hold on one user's links. It is one item, so each rule across grants is one conditional write. */
export interface Links {
  readonly grants: readonly Grant[];
  /** Digests of the last codes that were exchanged. */
  readonly codes?: readonly string[];
  /** The last grant has ended, and the `unlinked` notice with this id may not be in the queue. */
  readonly unlinkedNoticeId?: string;
  /** The same for the `linked` notice of the last link. */
  readonly linkedNoticeId?: string;
  /** The last link took the user past this limit on grants, and it is not yet known which of them are dead. */
  readonly overLimit?: number;
  /** When the user was deleted, until their erasure is done. */
  readonly deletedAt?: number;
  /** When this user was last seen to send a directive while having no working grant. */
  readonly missingGrantAt?: number;
  /** They had devices then, so they were no erased user whose Alexa goes on asking. */
  readonly hasDevices?: boolean;
  /** Oldest first. */
  readonly ties?: readonly AccountBinding[];
  /** An import is trying a token for this user, and no other may until then. */
  readonly importingUntil?: number;
  /** Here because every change reads this item anyway, so a user who shares nothing pays no call to find that out. */
  readonly members?: readonly SharePartner[];
  readonly owners?: readonly SharePartner[];
}

export const NO_LINKS: Links = { grants: [] };

export type GrantStatus = 'active' | 'suspended' | 'revoked';

export function statusOf(grant: Grant): GrantStatus {
  if (!grant.tokens) return 'revoked';
  return grant.suspension ? 'suspended' : 'active';
}

/** The grants that count as linked. Suspended ones do. */
export function liveGrants(links: Links): Grant[] {
  return links.grants.filter((grant) => grant.tokens && !grant.closing);
}

/** Who is to hear of a change to one of the user's devices. */
export interface Audience {
  readonly grants: readonly Grant[];
  /** Those who may have the device. The reporter finds out whether it is shared with them. */
  readonly memberIds: readonly string[];
}

/** Short, as every change reads them. A collision only costs a needless message. */
export const deviceDigest = (deviceId: string): string => digest(deviceId).slice(0, 4);

export function audienceOf(links: Links, deviceId: string): Audience {
  const members = links.members?.filter(
    ({ deviceDigests }) => deviceDigests?.includes(deviceDigest(deviceId)) ?? true,
  );
  return { grants: liveGrants(links), memberIds: members?.map(({ userId }) => userId) ?? [] };
}

/** Erasure is a promise to the customer, so it does not wait for the gateway for ever. */
export const ERASED_WITHIN = 6 * HOUR;

/** The time limit is for a `deletedAt` that an earlier release's reporter left behind. */
export const isBeingErased = ({ grants, deletedAt = -Infinity }: Links, now: number): boolean =>
  grants.some(({ closing }) => closing) || now < deletedAt + ERASED_WITHIN + HOUR;

export function hasWorkingGrant(links: Links): boolean {
  return liveGrants(links).some((grant) => !grant.suspension);
}

export function findGrant(links: Links, grantId: string): Grant | undefined {
  return links.grants.find(({ id }) => id === grantId);
}

export function replaceGrant(links: Links, changed: Grant): Links {
  return { ...links, grants: links.grants.map((grant) => (grant.id === changed.id ? changed : grant)) };
}

/** When the grant's resync is due, if it has one to come. A suspended grant gets a new one when it is restored. */
export const resyncTimeOf = ({
  tokens,
  suspension,
  resyncAt,
  resyncOwed,
  restoredAt,
}: Grant): number | undefined =>
  tokens && !suspension ? (resyncAt ?? (resyncOwed ? restoredAt : undefined)) : undefined;

/** By then the writes that had not seen a change of grants have landed, and so have the reports sent for them. */
export const RESYNC_DELAY = 2 * CALLS_LAND_WITHIN;

/**
 * The one rule for what an account may have missed. Any two of a user's grants may be the same Amazon account, so
 * every write that adds, replaces, restores, ends or erases one has all the working ones get everything again.
 */
export function withResync(links: Links, now: number): Links {
  const resync = (grant: Grant): Grant =>
    grant.tokens && !grant.suspension ? { ...grant, resyncAt: now + RESYNC_DELAY } : grant;
  return { ...links, grants: links.grants.map(resync) };
}
