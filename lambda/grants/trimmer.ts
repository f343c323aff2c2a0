import { forEachConcurrently } from '../platform/concurrency.ts';
import type { Telemetry } from '../platform/telemetry.ts';
import type { AccessTokens } from './access-tokens.ts';
import { fitLimit } from './admit.ts';
import type { Grant, Links } from './grant.ts';
import type { GrantEnder } from './grant-ender.ts';
import type { LinkStore } from './link-store.ts';

interface Dependencies {
  readonly links: LinkStore;
  readonly accessTokens: AccessTokens;
  readonly ender: GrantEnder;
  readonly telemetry: Telemetry;
}

const withTokens = ({ grants }: Links): Grant[] => grants.filter(({ tokens }) => tokens);

/** Brings a user back within the limit on grants. A refresh shows which are dead, and only then is any evicted. */
export class Trimmer {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  async trim(userId: string, deadline: number): Promise<void> {
    const { links, accessTokens, ender, telemetry } = this.#deps;
    const userLinks = await links.read(userId);
    const { overLimit: limit } = userLinks;
    if (!limit) return;
    const tried = withTokens(userLinks);
    if (tried.length > limit)
      await forEachConcurrently(tried, (grant) => accessTokens.get(userId, grant, { deadline, force: true }));
    const evicted = await ender.end(userId, 'evicted', (grant, current) => {
      // A link since the refreshes may have made another grant dead. It queues its own trim, so this one evicts
      // nothing.
      const isKnown = withTokens(current).every(({ id }) => tried.some((each) => each.id === id));
      return isKnown && surplus(withTokens(current), limit).includes(grant);
    });
    if (evicted.length > 0) telemetry.metric('GrantsEvicted', evicted.length);
    await links.update(userId, (current) =>
      current.overLimit ? fitLimit(current, current.overLimit) : undefined,
    );
  }
}

/** The grants to evict: closing and suspended ones first, and then the oldest. */
function surplus(grants: readonly Grant[], limit: number): Grant[] {
  const rank = ({ closing, suspension }: Grant): number => (closing || suspension ? 0 : 1);
  return grants.toSorted((a, b) => rank(a) - rank(b) || a.linkedAt - b.linkedAt).slice(0, -limit);
}
