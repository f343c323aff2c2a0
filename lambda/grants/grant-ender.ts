import { randomUUID } from 'node:crypto';
import type { Outbox } from '../outbox/outbox.ts';
import type { Clock } from '../platform/clock.ts';
import type { Telemetry } from '../platform/telemetry.ts';
import { grantsOvertaken } from './binding-rules.ts';
import { accountsOf } from './bindings.ts';
import { queueFollowUps } from './follow-ups.ts';
import { type EndReason, type Grant, type Links, liveGrants, withResync } from './grant.ts';
import type { LinkStore } from './link-store.ts';

interface Dependencies {
  readonly links: LinkStore;
  readonly outbox: Outbox;
  readonly clock: Clock;
  readonly telemetry: Telemetry;
}

/** Ends grants, erases their tokens, and sends the maker the `unlinked` notice when a user's last one has gone. */
export class GrantEnder {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  /** Ends the grants that match, and gives them. `matches` sees each grant as it is at the moment of the write. */
  async end(
    userId: string,
    reason: EndReason,
    matches: (grant: Grant, links: Links) => boolean,
  ): Promise<Grant[]> {
    const { links, outbox, clock, telemetry } = this.#deps;
    let ending: Grant[] = [];
    const after = await links.update(userId, (current) => {
      ending = current.grants.filter((grant) => grant.tokens && matches(grant, current));
      return ending.length > 0 ? withEnded(current, ending, reason, clock.now()) : undefined;
    });
    for (const { id } of ending) {
      telemetry.warn('Grant ended', { userId, grantId: id, reason });
      telemetry.metric('GrantsLost');
    }
    await queueFollowUps(outbox, userId, after);
    return ending;
  }

  /**
   * Ends the grants whose Amazon account has linked again, to this user or another. An account has one link at a time.
   */
  async endRelinked(userId: string, userLinks: Links): Promise<void> {
    const overtaken: string[] = [];
    for (const account of accountsOf(userLinks)) {
      const { users } = await this.#deps.links.alexaAccounts.read(account);
      const elsewhere = users.filter((user) => user.userId !== userId).map(({ linkedAt }) => linkedAt);
      overtaken.push(...grantsOvertaken(userLinks, account, Math.max(0, ...elsewhere)));
    }
    await this.end(userId, 'linked_again', ({ id }) => overtaken.includes(id));
  }
}

function withEnded(links: Links, ending: readonly Grant[], endReason: EndReason, now: number): Links {
  const ended = { tokens: undefined, lease: undefined, suspension: undefined, endedAt: now, endReason };
  const grants = links.grants.map((grant) => (ending.includes(grant) ? { ...grant, ...ended } : grant));
  const wasLast = liveGrants(links).length > 0 && liveGrants({ grants }).length === 0;
  return withResync({ ...links, grants, ...(wasLast && { unlinkedNoticeId: randomUUID() }) }, now);
}
