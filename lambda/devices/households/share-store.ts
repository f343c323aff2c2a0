import { DAY } from '../../../protocol/durations.ts';
import type { Message } from '../../outbox/message.ts';
import type { Outbox } from '../../outbox/outbox.ts';
import type { Table } from '../../platform/aws/table.ts';
import type { Clock } from '../../platform/clock.ts';
import { digest } from '../../platform/digest.ts';
import { CALLS_LAND_WITHIN } from '../../platform/fallback.ts';
import { shareKey } from '../../platform/keys.ts';
import { isLive, NO_SHARE, type Pair, type Share } from './share.ts';

/** Has the reporter bring a member's entries into line with one owner's share. `userId` is the member. */
export interface HouseholdMessage extends Message {
  readonly kind: 'household';
  readonly ownerId: string;
}

interface Dependencies {
  readonly table: Table;
  readonly outbox: Outbox;
  readonly clock: Clock;
}

/** Long enough for a request's writes to land, and then for the writes of others who had not seen them. */
export const SHARES_SETTLE_IN = 2 * CALLS_LAND_WITHIN;

export const householdMessage = ({ ownerId, memberId }: Pair, cause: string): HouseholdMessage => ({
  kind: 'household',
  id: digest(ownerId, cause),
  userId: memberId,
  ownerId,
});

/** The shares' items in the devices table. */
export class ShareStore {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  async read({ ownerId, memberId }: Pair): Promise<Share> {
    return (await this.#deps.table.get<Share>(shareKey(ownerId, memberId)))?.document ?? NO_SHARE;
  }

  /** Call it before any write about the pair, so that Alexa is told even if this process dies. */
  arrangeReview(pair: Pair, changeId: string): Promise<void> {
    const { outbox, clock } = this.#deps;
    const at = clock.now() + SHARES_SETTLE_IN;
    return outbox.sendAt(at, householdMessage(pair, `${changeId} ${at}`));
  }

  /**
   * Writes what `change` gives, even if that changes nothing. The new revision keeps an earlier write that is still on
   * its way from landing afterwards.
   */
  async update({ ownerId, memberId }: Pair, change: (current: Share) => Share | undefined): Promise<Share> {
    const { table, clock } = this.#deps;
    const item = await table.update<Share>(shareKey(ownerId, memberId), (current) => {
      const document = change(current?.document ?? NO_SHARE);
      return document && { document, expiresAt: isLive(document) ? undefined : clock.now() + DAY };
    });
    return item?.document ?? NO_SHARE;
  }

  /** Takes a deleted device off the list, so that the next device to get its id is not shared unasked. */
  async takeOff(pair: Pair, deviceId: string, cause: { knownAt: number; changeId: string }): Promise<void> {
    const without = (share: Share): Share | undefined => {
      const listed = share.listed.filter(([id, since]) => id !== deviceId || since > cause.knownAt);
      return listed.length < share.listed.length ? { ...share, listed } : undefined;
    };
    if (!without(await this.read(pair))) return;
    await this.arrangeReview(pair, cause.changeId);
    await this.update(pair, without);
  }
}
