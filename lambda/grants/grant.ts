import type { AlexaRegion } from '../../protocol/alexa/regions.ts';
import { HOUR } from '../../protocol/durations.ts';
import type { Login } from '../../protocol/maker/state-api.ts';
import { digest } from '../platform/digest.ts';
import { CALLS_LAND_WITHIN } from '../platform/fallback.ts';
import type { Sealed } from './key-ring.ts';

// Grants: the tokens from Login with Amazon (LWA) that let the stack send events to a customer's Amazon account.
//
// Invariant: all of a user's grants are one item, changed only through `LinkStore`, so each rule across grants is one
// conditional write. That write also notes the work that follows from it (see `queueFollowUps`). Tokens are stored only
// sealed (encrypted), and only a lease's holder refreshes them.
// A new link with the same token as a grant replaces that grant, and a user's erasure deletes theirs. Otherwise only
// `GrantEnder` ends a grant: when LWA says `invalid_grant`, when a skill event says that the link is over, or at the
// limit on grants. The gateway can only suspend one.
//
// The `unlinked` notice says that a user's last grant has ended, which only stops events. Whether Alexa unlinks a
// customer, who must then sign in again, is decided in `identity/`.

/** A grant's tokens, as the table and the queue hold them. */
export interface StoredTokens {
  /** The access token and the refresh token. */
  readonly sealed: Sealed;
  /** Counts refreshes, so that a slow one cannot overwrite newer tokens. */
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
  /** When an earlier holder's lease was found expired. That holder may have queued a newer refresh token. */
  readonly abandonedAt?: number;
}

/** Why a grant's reports are being dropped, and when the grant is next tried. */
export interface Suspension {
  readonly since: number;
  /** The gateway's error code, or `KEEPS_FAILING`. */
  readonly reason: string;
  readonly failedProbes: number;
  readonly nextProbeAt: number;
}

/**
 * Why a grant ended. These are public: the reason of a user's last grant is that of the `unlinked` notice. An eviction
 * never takes the last one. The notice adds `user_deleted` and `unknown`.
 */
export type EndReason = 'invalid_grant' | 'skill_disabled' | 'linked_again' | 'evicted';

/** One Amazon account's permission for us to send events for one of the maker's users. */
export interface Grant {
  /** New with every link, so that nothing meant for an earlier link touches a later one. */
  readonly id: string;
  readonly region: AlexaRegion;
  readonly linkedAt: number;
  /** A digest of the link's maker token: the access token from the maker's login. An imported grant has none. */
  readonly granteeDigest?: string;
  /** A digest of the refresh token that came with the link. */
  readonly firstRefreshDigest: string;
  /** Absent once the grant has ended. */
  readonly tokens?: StoredTokens;
  readonly endedAt?: number;
  /** Absent if an earlier release ended the grant. */
  readonly endReason?: EndReason;
  /** Where the customer signed in. Absent if the grant was imported, or linked under an earlier release. */
  readonly login?: Login;
  readonly lease?: Lease;
  readonly suspension?: Suspension;
  /** When the *resync* is due, which sends every device and recent removal again. Absent once they are all queued. */
  readonly resyncAt?: number;
  /** With `resyncOwed`, the stored form in which earlier releases ask for a resync. Read it through `resyncTimeOf`. */
  readonly restoredAt?: number;
  readonly resyncOwed?: boolean;
  /** The user is being erased: this grant only tells Alexa that the devices are gone. */
  readonly closing?: boolean;
  /** When the user's deletion was requested. */
  readonly closedAt?: number;
}

/** What an account-linked event said: this Amazon account linked with this maker token. */
export interface AccountBinding {
  /** A digest of Alexa's user id. */
  readonly account: string;
  readonly granteeDigest: string;
  /** When the link was made, by Amazon's clock. */
  readonly at: number;
  /** Absent until the link's AcceptGrant has come too. It never changes after that. */
  readonly grantId?: string;
}

/** The other user of a share, which may just have ended. Only the share's own item says whether it gives access. */
export interface SharePartner {
  readonly userId: string;
  /** When the share was last put. */
  readonly at: number;
  /** For a member: digests of the shared devices' ids, and perhaps of others. Absent if any device may be shared. */
  readonly deviceDigests?: readonly string[];
}

/** A user's item in the grants table: their grants, their share partners and the work that is due for them. */
export interface Links {
  readonly grants: readonly Grant[];
  /** Digests of the last codes that were exchanged. */
  readonly codes?: readonly string[];
  /** The last grant has ended, and the `unlinked` notice with this id might not have been queued yet. */
  readonly unlinkedNoticeId?: string;
  /** The `linked` notice of the last link, which might not have been queued yet either. */
  readonly linkedNoticeId?: string;
  /** The limit on grants, set while the last link has the user past it and it is not yet known which grants are dead. */
  readonly overLimit?: number;
  /** When the user was deleted, until their erasure is done. */
  readonly deletedAt?: number;
  /** When this user was last seen to send a directive while having no working grant. */
  readonly missingGrantAt?: number;
  /**
   * The user had devices at `missingGrantAt`. Without it, they may be an erased user whose Alexa still sends
   * directives.
   */
  readonly hasDevices?: boolean;
  /** The account bindings, under their stored name. Use `bindingsOf` and `withBindings`. */
  readonly ties?: readonly AccountBinding[];
  /** An import is trying a token for this user, and no other may until then. */
  readonly importingUntil?: number;
  /** Whom the user shares with. Every change reads this item anyway, so finding the members costs no further call. */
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

/** Who must be told of a change to one of the user's devices. */
export interface Audience {
  readonly grants: readonly Grant[];
  /** The members who may have the device. The reporter checks the share. */
  readonly memberIds: readonly string[];
}

/** The digest is short because every change reads a list of them. A collision only costs a needless message. */
export const deviceDigest = (deviceId: string): string => digest(deviceId).slice(0, 4);

export function audienceOf(links: Links, deviceId: string): Audience {
  const members = links.members?.filter(
    ({ deviceDigests }) => deviceDigests?.includes(deviceDigest(deviceId)) ?? true,
  );
  return { grants: liveGrants(links), memberIds: members?.map(({ userId }) => userId) ?? [] };
}

/** How long an erasure waits for the gateway to take its DeleteReports. The data is then erased anyway. */
export const ERASED_WITHIN = 6 * HOUR;

/** `deletedAt` counts only for a time, because an earlier release's reporter does not clear it after the erasure. */
export const isBeingErased = ({ grants, deletedAt = -Infinity }: Links, now: number): boolean =>
  grants.some(({ closing }) => closing) || now < deletedAt + ERASED_WITHIN + HOUR;

/** Whether the grant came from `grants import`, and not from an AcceptGrant. */
export const isImported = (grant: Grant): boolean => grant.granteeDigest === undefined;

/** The grants that have not ended. Unlike `liveGrants`, it includes closing ones, which still take DeleteReports. */
export const grantsWithTokens = ({ grants }: Pick<Links, 'grants'>): Grant[] =>
  grants.filter(({ tokens }) => tokens);

/** Whether the user has a grant that has not ended, and is neither closing nor suspended. */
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

/**
 * A change to a device may have read the grants just before they changed. The resync waits for two calls to take
 * effect: that change's write, and then its report.
 */
export const RESYNC_DELAY = 2 * CALLS_LAND_WITHIN;

/**
 * Schedules a resync for every grant that is neither ended nor suspended. Call it in each write that adds, replaces,
 * restores, ends or erases a grant: any two grants may be one Amazon account, which may have missed reports. An import
 * is exempt, or a cutover would resend a whole fleet.
 */
export function withResync(links: Links, now: number): Links {
  const resync = (grant: Grant): Grant =>
    grant.tokens && !grant.suspension ? { ...grant, resyncAt: now + RESYNC_DELAY } : grant;
  return { ...links, grants: links.grants.map(resync) };
}
