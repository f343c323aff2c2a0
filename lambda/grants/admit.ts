import { bindGrant } from './bindings.ts';
import type { Grant, Links } from './grant.ts';

/**
 * Whether a new link repeats an existing grant. AcceptGrant names no Amazon account, so a token in common is the only
 * sign. The same maker token does not replace a closing grant, which still has DeleteReports to send.
 */
export function isSameLink(
  existing: Grant,
  added: Pick<Grant, 'granteeDigest' | 'firstRefreshDigest'>,
): boolean {
  return (
    (!existing.closing &&
      existing.granteeDigest !== undefined &&
      existing.granteeDigest === added.granteeDigest) ||
    existing.firstRefreshDigest === added.firstRefreshDigest ||
    existing.tokens?.refreshDigest === added.firstRefreshDigest
  );
}

/**
 * Adds a grant in place of those that it repeats. At the limit only ended grants make room here. The trim job later finds
 * out which others are dead.
 */
export function admit(links: Links, added: Grant, maxGrants: number): Links {
  const admitted = {
    ...bindGrant(links, added),
    grants: [...links.grants.filter((existing) => !isSameLink(existing, added)), added],
    unlinkedNoticeId: undefined,
    missingGrantAt: undefined,
  };
  return fitLimit(admitted, maxGrants);
}

/** Forgets ended grants, oldest first, to keep within the limit, and notes if that is not enough. */
export function fitLimit(links: Links, maxGrants: number): Links {
  const forgotten = links.grants
    .filter(({ tokens }) => !tokens)
    .slice(0, Math.max(0, links.grants.length - maxGrants));
  const grants = links.grants.filter((grant) => !forgotten.includes(grant));
  return {
    ...links,
    grants,
    overLimit: grants.length > maxGrants ? maxGrants : undefined,
  };
}
