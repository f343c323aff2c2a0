import { HOUR } from '../../protocol/durations.ts';
import { LruCache } from '../../protocol/lru-cache.ts';
import type { Clock } from '../platform/clock.ts';
import { describeError, type Telemetry } from '../platform/telemetry.ts';
import { hasWorkingGrant, isBeingErased, type Links } from './grant.ts';
import type { LinkStore } from './link-store.ts';

interface Dependencies {
  readonly links: LinkStore;
  hasDevices(userId: string): Promise<boolean>;
  readonly clock: Clock;
  readonly telemetry: Telemetry;
}

const MOST_USERS_REMEMBERED = 10_000;

/** Records users who send directives and get no events, so that the maker can ask Amazon for a backfill. */
export class MissingGrants {
  readonly #deps: Dependencies;
  readonly #checkedAt = new LruCache<number>(MOST_USERS_REMEMBERED);

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  /** Looks at most once an hour for each user. It never throws: a directive does not depend on it. */
  check(userId: string, readLinks: () => Promise<Links>): Promise<void> | undefined {
    const now = this.#deps.clock.now();
    if (now - (this.#checkedAt.get(userId) ?? 0) < HOUR) return undefined;
    this.#checkedAt.set(userId, now);
    this.#checkedAt.dropOldestWhile((checkedAt) => now - checkedAt >= HOUR);
    return this.#record(userId, readLinks, now);
  }

  async #record(userId: string, readLinks: () => Promise<Links>, now: number): Promise<void> {
    const { links, telemetry } = this.#deps;
    try {
      const isMissing = (current: Links): boolean =>
        !hasWorkingGrant(current) && !isBeingErased(current, now);
      const seen = await readLinks();
      if (!isMissing(seen)) return;
      const hasDevices = seen.hasDevices || (await this.#deps.hasDevices(userId));
      await links.update(userId, (current) =>
        isMissing(current) ? { ...current, missingGrantAt: now, hasDevices } : undefined,
      );
      telemetry.metric('UsersWithoutGrant');
    } catch (error) {
      telemetry.warn('Could not check for a missing grant', { userId, error: describeError(error) });
    }
  }
}
