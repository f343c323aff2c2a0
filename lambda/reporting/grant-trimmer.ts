import { fitLimit } from '../grants/admit.ts';
import { type Grant, grantsWithTokens } from '../grants/grant.ts';
import { forEachConcurrently } from '../platform/concurrency.ts';
import type { Services } from './services.ts';

/** Brings a user back within the limit on grants. A refresh shows which are dead, and only then is any evicted. */
export async function trimGrants(deps: Services, userId: string, deadline: number): Promise<void> {
  const { links, accessTokens, ender, telemetry } = deps;
  const userLinks = await links.read(userId);
  const { overLimit: limit } = userLinks;
  if (!limit) return;
  const tried = grantsWithTokens(userLinks);
  if (tried.length > limit)
    await forEachConcurrently(tried, (grant) => accessTokens.get(userId, grant, { deadline, force: true }));
  const evicted = await ender.end(userId, 'evicted', (grant, current) => {
    // If the user has linked again since the refreshes, Amazon may have revoked another grant. That link queues its own
    // trim, so this one evicts nothing.
    const isKnown = grantsWithTokens(current).every(({ id }) => tried.some((each) => each.id === id));
    return isKnown && surplus(grantsWithTokens(current), limit).includes(grant);
  });
  if (evicted.length > 0) telemetry.metric('GrantsEvicted', evicted.length);
  await links.update(userId, (current) =>
    current.overLimit ? fitLimit(current, current.overLimit) : undefined,
  );
}

/** The grants to evict: closing and suspended ones first, and then the oldest. */
function surplus(grants: readonly Grant[], limit: number): Grant[] {
  const rank = ({ closing, suspension }: Grant): number => (closing || suspension ? 0 : 1);
  return grants.toSorted((a, b) => rank(a) - rank(b) || a.linkedAt - b.linkedAt).slice(0, -limit);
}
