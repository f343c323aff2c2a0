import { SECOND } from '../../protocol/durations.ts';
import { bindGrant, bindingsOf, withBindings } from './bindings.ts';
import { type AccountBinding, findGrant, grantsWithTokens, type Links, liveGrants } from './grant.ts';
import { MOST_GRANTS } from './limits.ts';

/** How many bindings are kept whose grant has gone, or has yet to come. */
const LOOSE_BINDINGS_KEPT = MOST_GRANTS;

/** Records an account-linked event. Gives `undefined` if the event is known already. */
export function addBinding(links: Links, added: AccountBinding): Links | undefined {
  const existing = bindingsOf(links);
  const isRepeat = ({ account, granteeDigest, at }: AccountBinding): boolean =>
    account === added.account && granteeDigest === added.granteeDigest && at === added.at;
  if (existing.some(isRepeat)) return undefined;

  const sorted = [...existing, added].toSorted((a, b) => a.at - b.at);
  const grant = liveGrants(links).find(({ granteeDigest }) => granteeDigest === added.granteeDigest);
  const bindings = grant ? bindingsOf(bindGrant(withBindings(links, sorted), grant)) : sorted;
  const loose = bindings.filter(({ grantId }) => !grantId || !findGrant(links, grantId));
  const dropped = loose.slice(0, -LOOSE_BINDINGS_KEPT);
  return withBindings(
    links,
    bindings.filter((binding) => !dropped.includes(binding)),
  );
}

/**
 * The ids of the grants that certainly belong to this Amazon account, and were linked at or before `linkedUpTo`.
 *
 * @param linkedUpTo On Amazon's clock.
 * @param storedUpTo The same limit on our clock. By default `linkedUpTo`.
 */
export function grantsOfAccount(
  links: Links,
  account: string,
  linkedUpTo: number,
  storedUpTo = linkedUpTo,
): string[] {
  const bindings = bindingsOf(links);
  // A login server may give two Amazon accounts one token. The grant is then that of the later link.
  const isTokenReused = (binding: AccountBinding): boolean =>
    bindings
      .slice(bindings.indexOf(binding) + 1)
      .some(
        (later) =>
          later.granteeDigest === binding.granteeDigest &&
          (later.account !== account || later.at > linkedUpTo),
      );
  const own = bindings.filter(
    (binding) => binding.account === account && binding.at <= linkedUpTo && !isTokenReused(binding),
  );
  return grantsWithTokens(links)
    .filter(({ id, linkedAt }) => linkedAt <= storedUpTo && own.some(({ grantId }) => grantId === id))
    .map(({ id }) => id);
}

/**
 * The ids of this account's grants from before its newest link. A newer link to this same user counts only once its
 * grant is here, or a failed AcceptGrant would leave the account with none. A closing grant counts only once the
 * account has moved to another user, whose devices its DeleteReports could take away.
 */
export function grantsOvertaken(links: Links, account: string, linkedElsewhereAt: number): string[] {
  const live = liveGrants(links).map(({ id }) => id);
  const ofLiveGrants = bindingsOf(links).filter(
    (binding) => binding.account === account && live.includes(binding.grantId ?? ''),
  );
  const newest = Math.max(linkedElsewhereAt, ...ofLiveGrants.map(({ at }) => at));
  // Amazon's timestamps are whole seconds, so a grant may have been stored up to a second after its event's time.
  const before = (time: number): string[] => grantsOfAccount(links, account, time - 1, time + SECOND);
  return [...before(newest).filter((id) => live.includes(id)), ...before(linkedElsewhereAt)];
}
