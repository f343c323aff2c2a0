import { SECOND } from '../../protocol/durations.ts';
import type { Clock } from '../platform/clock.ts';
import type { Grant, StoredTokens } from './grant.ts';
import type { KeyRing } from './key-ring.ts';
import type { Refresher, RefreshOptions } from './refresher.ts';
import { openTokens } from './stored-tokens.ts';

/** A grant whose access token is ready for the gateway. */
export interface Access {
  readonly grant: Grant;
  readonly token: string;
}

interface AccessOptions extends RefreshOptions {
  readonly deadline: number;
  /** Refresh even if the stored access token has time left. */
  readonly force: boolean;
}

interface Dependencies {
  readonly refresher: Refresher;
  readonly keyRing: KeyRing;
  readonly clock: Clock;
}

const POLL_INTERVAL = 150;
/** A token with less life left than this may expire on its way to the gateway. */
const EXPIRY_MARGIN = 5 * SECOND;

/** Gives out access tokens for the gateway, and refreshes them when they are due. */
export class AccessTokens {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  /**
   * Gives a usable access token, or `undefined` if the grant has ended.
   *
   * @throws If a refresh is needed and fails, or another process is still at it by the deadline.
   */
  async get(
    userId: string,
    grant: Grant,
    { deadline, force, ...options }: AccessOptions,
  ): Promise<Access | undefined> {
    const { refresher, keyRing, clock } = this.#deps;
    const { tokens: old } = grant;
    if (!old) return undefined;
    const owner = { userId, grantId: grant.id };
    const open = async (latest: Grant, tokens: StoredTokens): Promise<Access> => ({
      grant: latest,
      token: (await openTokens(keyRing, owner, tokens)).accessToken,
    });
    if (!force && clock.now() < old.refreshAt) return open(grant, old);

    // If an early refresh fails or is slow, the report uses the old token while that lasts.
    const oldStillServes = (): boolean => !force && clock.now() + EXPIRY_MARGIN < old.expiresAt;
    for (;;) {
      const current = await refresher.refresh(owner, old, options).catch((error: unknown) => {
        if (oldStillServes()) return grant;
        throw error;
      });
      if (!current?.tokens) return undefined;
      if (current.tokens.generation !== old.generation || oldStillServes())
        return open(current, current.tokens);
      if (!current.lease?.holder) throw new Error('A refresh of this grant has just failed');
      if (clock.now() >= deadline) throw new Error('Another process is still refreshing this grant');
      await clock.sleep(POLL_INTERVAL);
    }
  }
}
