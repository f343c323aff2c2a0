import { randomUUID } from 'node:crypto';
import { MINUTE, SECOND } from '../../protocol/durations.ts';
import type { FollowUpJob, Message } from '../outbox/message.ts';
import type { Outbox } from '../outbox/outbox.ts';
import type { CircuitBreaker } from '../platform/circuit-breaker.ts';
import type { Clock } from '../platform/clock.ts';
import { digest } from '../platform/digest.ts';
import { tableHedgeDelay, withFallback } from '../platform/fallback.ts';
import { HttpFailure } from '../platform/http.ts';
import { retryUntil } from '../platform/retry.ts';
import { describeError, type Telemetry } from '../platform/telemetry.ts';
import type { Grant, StoredTokens } from './grant.ts';
import type { GrantEnder } from './grant-ender.ts';
import type { KeyRing, TokenOwner } from './key-ring.ts';
import type { LinkStore } from './link-store.ts';
import { InvalidGrant, type Lwa, type LwaTokens } from './lwa.ts';
import { openTokens, sealTokens } from './stored-tokens.ts';

/** Refreshed tokens, sealed, which the table did not take at the time. */
export interface TokensMessage extends Message {
  readonly kind: 'tokens';
  readonly grantId: string;
  readonly tokens: StoredTokens;
}

export interface RefreshOptions {
  /** Given by a `refresh` job, which then has itself redelivered soon, instead of queueing another such job. */
  readonly comeBackSoon?: () => Promise<void>;
  /**
   * Ask LWA even while the circuit breaker is open.
   *
   * @default false
   */
  readonly isUrgent?: boolean;
}

interface Dependencies {
  readonly links: LinkStore;
  readonly keyRing: KeyRing;
  readonly lwa: Lwa;
  readonly ender: GrantEnder;
  readonly outbox: Outbox;
  readonly breaker: CircuitBreaker;
  readonly clock: Clock;
  readonly telemetry: Telemetry;
}

const LWA_TIMEOUT = 4 * SECOND;
const LEASE_TIME = 6 * SECOND;
const PAUSE_AFTER_FAILURE = SECOND;
/** Refreshes that fail within this time share one `refresh` job, whose backoff is then still short. */
const ONE_RETRY_JOB_EVERY = 20 * SECOND;
/** How long the tokens of a lease holder that died may take to arrive through the queue. */
const FALLBACK_ARRIVES_WITHIN = 10 * MINUTE;

/** Refreshes a grant's tokens under a lease, so that any number of processes cause one call to LWA. */
export class Refresher {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  /**
   * Refreshes `old`, unless that is done or under way elsewhere. Gives the grant as it then stands.
   *
   * @throws If the refresh fails without ending the grant.
   */
  async refresh(
    owner: TokenOwner,
    old: StoredTokens,
    { comeBackSoon, isUrgent }: RefreshOptions = {},
  ): Promise<Grant | undefined> {
    const { links, keyRing, lwa, outbox, breaker, clock, telemetry } = this.#deps;
    if (!isUrgent) breaker.requireUp('LWA');
    const [seal, { refreshToken }] = await Promise.all([keyRing.sealer(), openTokens(keyRing, owner, old)]);
    const holder = randomUUID();
    const grant = await links.updateGrant(owner.userId, owner.grantId, (current) => {
      const { tokens, lease } = current;
      const now = clock.now();
      if (tokens?.generation !== old.generation || (lease && lease.until > now)) return undefined;
      const abandonedAt = lease?.holder ? now : lease?.abandonedAt;
      return { ...current, lease: { holder, until: now + LEASE_TIME, abandonedAt } };
    });
    if (grant?.lease?.holder !== holder) return grant;

    const { until } = grant.lease;
    // A job repeats this refresh if LWA's answer is lost or this process dies, before LWA can retire the old token.
    const id = digest(owner.grantId, old.generation, Math.floor(clock.now() / ONE_RETRY_JOB_EVERY));
    await (comeBackSoon ? comeBackSoon() : outbox.send<FollowUpJob>([{ kind: 'refresh', id, ...owner }]));

    const issuedAt = clock.now();
    const ask = (by: number): Promise<LwaTokens> =>
      lwa.refresh(refreshToken, Math.min(by, until), old.clientDigest);
    const fresh = await ask(issuedAt + LWA_TIMEOUT)
      // The `refresh` job may be slow to arrive, so a call that got no answer is repeated at once.
      .catch((error: unknown) => (error instanceof HttpFailure ? ask(until) : Promise.reject(error)))
      .catch((error: unknown) => this.#fail(owner, holder, error));
    if (!fresh) return undefined;
    breaker.recordSuccess('LWA');
    telemetry.metric('Refreshes');
    telemetry.info('Token refreshed', { ...owner });

    const tokens = sealTokens(seal, owner, fresh, { generation: old.generation + 1, issuedAt });
    const storing = retryUntil(clock, until, () => this.store(owner, tokens));
    return withFallback(clock, tableHedgeDelay(clock), storing, async (reason) => {
      // LWA may have retired the old refresh token, so the new one must outlive this process.
      telemetry.warn('New tokens go through the queue', { ...owner, error: describeError(reason) });
      await outbox.send<TokensMessage>([{ kind: 'tokens', id: holder, ...owner, tokens }]);
      return { ...grant, tokens, lease: undefined };
    });
  }

  /** Stores new tokens and clears the lease, unless the grant was replaced, ended or refreshed in the meantime. */
  store({ userId, grantId }: TokenOwner, tokens: StoredTokens): Promise<Grant | undefined> {
    return this.#deps.links.updateGrant(userId, grantId, (current) =>
      current.tokens && current.tokens.generation < tokens.generation
        ? { ...current, tokens, lease: undefined }
        : undefined,
    );
  }

  /** Ends the grant if the failure proves that it is over, and throws otherwise. */
  async #fail(owner: TokenOwner, holder: string, error: unknown): Promise<undefined> {
    const { links, ender, breaker, clock, telemetry } = this.#deps;
    // After a holder died, `invalid_grant` may only mean that its newer token is still in the queue.
    const isFinal = ({ lease }: Grant): boolean =>
      lease?.holder === holder && clock.now() > (lease.abandonedAt ?? 0) + FALLBACK_ARRIVES_WITHIN;
    if (error instanceof InvalidGrant) {
      breaker.recordSuccess('LWA');
      if ((await ender.end(owner.userId, 'invalid_grant', isFinal)).length > 0) return undefined;
    }

    telemetry.metric('RefreshFailures');
    telemetry.error('Token refresh failed', { ...owner, error: describeError(error) });
    await links.updateGrant(owner.userId, owner.grantId, (current) => {
      if (current.lease?.holder !== holder) return undefined;
      const { abandonedAt } = current.lease;
      // LWA would refuse the same token again, so the grant waits for the queued tokens, which clear the lease.
      const awaitedUntil = error instanceof InvalidGrant ? (abandonedAt ?? 0) + FALLBACK_ARRIVES_WITHIN : 0;
      const until = Math.max(awaitedUntil, clock.now()) + PAUSE_AFTER_FAILURE;
      return { ...current, lease: { until, abandonedAt } };
    });
    throw error instanceof InvalidGrant
      ? error
      : breaker.recordFailure('LWA', owner.userId, describeError(error));
  }
}
