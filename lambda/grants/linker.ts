import { randomUUID } from 'node:crypto';
import type { MakerToken } from '../../protocol/alexa/directive.ts';
import type { AlexaRegion } from '../../protocol/alexa/regions.ts';
import { SECOND } from '../../protocol/durations.ts';
import type { FollowUpJob } from '../outbox/message.ts';
import type { Outbox } from '../outbox/outbox.ts';
import { byDeadline, type Clock, DeadlinePassed } from '../platform/clock.ts';
import { digest } from '../platform/digest.ts';
import { retryUntil } from '../platform/retry.ts';
import { describeError, type Telemetry } from '../platform/telemetry.ts';
import { admit } from './admit.ts';
import { type Grant, type Links, RESYNC_DELAY, withResync } from './grant.ts';
import type { KeyRing } from './key-ring.ts';
import { MOST_OVER_LIMIT } from './limits.ts';
import type { LinkStore } from './link-store.ts';
import { InvalidGrant, type Lwa } from './lwa.ts';
import { sealTokens } from './stored-tokens.ts';

interface Dependencies {
  readonly maxGrants: number;
  readonly links: LinkStore;
  readonly keyRing: KeyRing;
  readonly lwa: Lwa;
  readonly outbox: Outbox;
  readonly clock: Clock;
  readonly telemetry: Telemetry;
}

export interface LinkRequest {
  readonly userId: string;
  readonly region: AlexaRegion;
  readonly code: string;
  readonly grantee: MakerToken;
  readonly login: Grant['login'];
}

const CODES_REMEMBERED = 20;
const TIME_TO_STORE = 1.5 * SECOND;
const DUPLICATE_PAUSE = 200;
const DUPLICATE_CHECKS = 3;

/**
 * Turns the code of an AcceptGrant into a stored grant.
 *
 * @see https://www.developer.amazon.com/de-DE/docs/alexa/device-apis/alexa-authorization.html
 */
export class Linker {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  /**
   * Resolves once the grant is stored. There is no new `grant` if this code has been exchanged already.
   *
   * @throws If LWA refuses the code, or the grant is not stored by `deadline`.
   */
  async link(
    { userId, region, code, grantee, login }: LinkRequest,
    deadline: number,
  ): Promise<{ userLinks: Links; grant?: Grant }> {
    const { maxGrants, links, keyRing, lwa, clock } = this.#deps;
    const codeDigest = digest(code);
    const hasCode = (userLinks: Links): boolean => userLinks.codes?.includes(codeDigest) ?? false;

    // A code works once, so whatever else can fail does so before it is spent.
    const [userLinks, seal] = await Promise.all([links.read(userId), keyRing.sealer()]);
    if (hasCode(userLinks)) return { userLinks };
    // A user with too many grants and no `overLimit` is there because the maker lowered the limit. Their link is let in,
    // as only a link starts a trim.
    if (userLinks.overLimit && userLinks.grants.length >= maxGrants + MOST_OVER_LIMIT)
      throw new Error(
        'The user is far past the limit on grants, and it is not yet known which of them are dead',
      );

    const id = randomUUID();
    const reviewArranged = this.#arrangeReview(userId, id, deadline - TIME_TO_STORE);

    const issuedAt = clock.now();
    const tokens = await lwa.exchange(code, deadline - TIME_TO_STORE).catch(async (error: unknown) => {
      if (!(error instanceof InvalidGrant)) throw error;
      // A duplicate of this directive may have spent the code a moment ago, and be storing the grant now.
      for (let looks = 0; looks < DUPLICATE_CHECKS; looks++) {
        await clock.sleep(DUPLICATE_PAUSE);
        if (hasCode(await links.read(userId))) return;
      }
      throw error;
    });
    await reviewArranged;
    if (!tokens) return { userLinks };

    const grant: Grant = {
      id,
      region,
      linkedAt: clock.now(),
      login,
      granteeDigest: digest(grantee),
      firstRefreshDigest: digest(tokens.refreshToken),
      tokens: sealTokens(seal, { userId, grantId: id }, tokens, { generation: 1, issuedAt }),
    };
    const store = (current: Links): Links | undefined => {
      if (hasCode(current)) return undefined;
      // Lambda may resume this code long after Alexa was told that the link failed. It must not replace a newer link.
      if (clock.now() > deadline) throw new DeadlinePassed('No time is left to store the grant');
      const codes = [codeDigest, ...(current.codes ?? [])].slice(0, CODES_REMEMBERED);
      return { ...withResync(admit(current, grant, maxGrants), clock.now()), codes, linkedNoticeId: id };
    };
    return { grant, userLinks: await retryUntil(clock, deadline, () => links.update(userId, store)) };
  }

  /**
   * Schedules the link's review before the grant is stored, so that the notice and the resync follow even if this
   * process dies. A failure is only logged: it must not cost the customer their link.
   */
  async #arrangeReview(userId: string, id: string, deadline: number): Promise<void> {
    const { outbox, clock, telemetry } = this.#deps;
    const at = clock.now() + RESYNC_DELAY;
    const arrange = (): Promise<void> => outbox.sendAt<FollowUpJob>(at, { kind: 'review', id, userId });
    await byDeadline(clock, deadline, retryUntil(clock, deadline, arrange)).catch((error: unknown) =>
      telemetry.warn('The review of a link may not have been arranged', {
        userId,
        error: describeError(error),
      }),
    );
  }
}
