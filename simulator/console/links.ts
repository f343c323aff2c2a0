import { type Grant, statusOf } from '../../lambda/grants/grant.ts';
import { digest } from '../../lambda/platform/digest.ts';
import type { Account, Accounts } from '../amazon/accounts.ts';
import type { LogLine } from './log-line.ts';
import type { Link } from './protocol.ts';

/** A grant names no Amazon account, but it keeps a digest of the maker token that came with the link. */
export function isGrantOf({ granteeDigest }: Grant, { makerToken }: Account): boolean {
  return granteeDigest === digest(makerToken);
}

export function accountOf(grant: Grant, accounts: Accounts): Account | undefined {
  return accounts.find((account) => isGrantOf(grant, account));
}

type KnownLink = Pick<Link, 'number' | 'region'> & { isEvicted: boolean };

/** The links that a page has shown. The table forgets an evicted grant at once, and the page must not. */
export class LinkHistory {
  /** By user and grant. */
  readonly #known = new Map<string, Map<string, KnownLink>>();

  notice({ message, userId = '', grantId = '', fields }: LogLine): void {
    const link = this.#known.get(userId)?.get(grantId);
    if (link && message === 'Grant ended' && fields.reason === 'evicted') link.isEvicted = true;
  }

  /** The stored grants and the evicted ones, oldest first. */
  linksOf(userId: string, grants: readonly Grant[], accounts: Accounts): Link[] {
    const known = this.#known.get(userId) ?? new Map<string, KnownLink>();
    this.#known.set(userId, known);
    for (const { id, region } of grants)
      if (!known.has(id)) known.set(id, { number: known.size + 1, region, isEvicted: false });
    return [...known].flatMap(([id, { number, region, isEvicted }]): Link[] => {
      if (isEvicted) return [{ id, number, region, status: 'evicted', refreshes: 0 }];
      const grant = grants.find((each) => each.id === id);
      if (!grant) return [];
      const refreshes = (grant.tokens?.generation ?? 1) - 1;
      return [
        { id, number, region, status: statusOf(grant), refreshes, skill: accountOf(grant, accounts)?.skill },
      ];
    });
  }
}
