import { InvalidInput } from '../../../protocol/invalid-input.ts';
import type { DeviceAddress } from '../../../protocol/maker/ids.ts';
import { MAX_HOUSEHOLDS, MAX_MEMBERS } from '../../../protocol/maker/limits.ts';
import { deviceDigest, grantsWithTokens, type Links, type SharePartner } from '../../grants/grant.ts';
import type { LinkStore } from '../../grants/link-store.ts';
import type { Outbox } from '../../outbox/outbox.ts';
import type { Clock } from '../../platform/clock.ts';
import { forEachConcurrently } from '../../platform/concurrency.ts';
import { addressOf, type DeviceStore, deviceIdOf } from '../device-store.ts';
import { entryOf } from '../record.ts';
import { isPresent } from '../registry.ts';
import type { ReportJobs } from '../report-jobs.ts';
import { covering, deviceIdsOf, ended, isLive, type Pair, type Share, sharedSince } from './share.ts';
import { householdMessage, SHARES_SETTLE_IN, type ShareStore } from './share-store.ts';
import type { SharedEntries } from './shared-entries.ts';

// Households: an owner shares devices with a member.
//
// Invariant: only the share's own item gives access, and it is read after the device each time. A shared-device entry,
// or a partner's name on a grants item, only helps to find the share. A review is scheduled before any write to a
// share, and finishes whatever the request left undone.

interface Dependencies {
  readonly devices: DeviceStore;
  readonly jobs: ReportJobs;
  readonly shares: ShareStore;
  readonly sharedEntries: SharedEntries;
  readonly links: LinkStore;
  readonly outbox: Outbox;
  readonly clock: Clock;
}

type Side = 'members' | 'owners';

const pairsOf = (userId: string, userLinks: Links, side: Side): (Pair & Pick<SharePartner, 'at'>)[] =>
  (userLinks[side] ?? []).map(({ userId: other, at }) =>
    side === 'members' ? { ownerId: userId, memberId: other, at } : { ownerId: other, memberId: userId, at },
  );

/** Begins, changes and ends shares, and queues the reports that follow. */
export class Households {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  /** The user's shares as an owner, with `members`, or as a member, with `owners`. */
  async list(userId: string, userLinks: Links, side: Side): Promise<(Pair & { share: Share })[]> {
    const all = await Promise.all(
      pairsOf(userId, userLinks, side).map(async (pair) => ({
        ...pair,
        share: await this.#deps.shares.read(pair),
      })),
    );
    return all.filter(({ share }) => isLive(share));
  }

  /**
   * Begins or replaces a share.
   *
   * @param deviceIds `undefined` for all of the owner's devices.
   * @throws InvalidInput if either user is at their limit of shares.
   */
  async put(
    pair: Pair,
    deviceIds: readonly string[] | undefined,
    { changeId, receivedAt: at }: { changeId: string; receivedAt: number },
  ): Promise<{ share: Share; isNew: boolean }> {
    const { shares, clock } = this.#deps;
    const isNew = !isLive(await shares.read(pair));
    if (isNew) await this.#requireRoom(pair);
    await shares.arrangeReview(pair, changeId);
    // The users name each other before the share is stored. Otherwise a change or a deletion could miss the share.
    await this.#changePartners(pair, (userId, known) => {
      const before = known ? known.deviceDigests : [];
      const both = before && deviceIds && [...new Set([...before, ...deviceIds.map(deviceDigest)])];
      return { userId, at: Math.max(at, known?.at ?? 0), deviceDigests: both };
    });
    const share = await shares.update(pair, (current) =>
      covering(current, deviceIds, { arrivedAt: at, now: clock.now() }),
    );
    await this.#settleAll(pair, changeId);
    return { share, isNew: isNew && isLive(share) };
  }

  /** Ends a share. The member has no access once this resolves. */
  async end(pair: Pair, changeId: string): Promise<void> {
    await this.#revoke(pair, changeId);
    await this.#settleAll(pair, changeId);
  }

  /**
   * Ends a deleted user's shares, as owner and as member, except those put after `since`.
   *
   * @returns Whether the user's item still names a partner from before then.
   */
  async endAll(userId: string, userLinks: Links, changeId: string, since = Infinity): Promise<boolean> {
    const { shares, outbox } = this.#deps;
    const pairs = [...pairsOf(userId, userLinks, 'members'), ...pairsOf(userId, userLinks, 'owners')];
    const earlier = pairs.filter(({ at }) => at <= since);
    await forEachConcurrently(earlier, async (pair) => {
      if (since < Infinity && !isLive(await shares.read(pair))) return;
      await this.#revoke(pair, changeId, since);
      await outbox.send([householdMessage(pair, changeId)]);
    });
    return earlier.length > 0;
  }

  /**
   * Finishes what a request left undone. Once a share has ended for good, it takes each user's id off the other's
   * items.
   */
  async review(pair: Pair, changeId: string): Promise<void> {
    const settledBy = this.#deps.clock.now() - SHARES_SETTLE_IN;
    const share = await this.#settleAll(pair, changeId);
    if (!isLive(share)) await this.#deps.sharedEntries.forgetOwner(pair);
    const deviceDigests = deviceIdsOf(share)?.map(deviceDigest);
    await this.#changePartners(pair, (_userId, known) => {
      if (!known || known.at > settledBy) return known;
      return isLive(share) ? { ...known, deviceDigests } : undefined;
    });
  }

  /**
   * Updates the device's entry, and queues report jobs for the member's grants.
   *
   * @param since Asks for the changes after it to be sent again. By default only undelivered ones are sent.
   */
  async announce(memberId: string, source: DeviceAddress, changeId: string, since?: number): Promise<void> {
    const { sharedEntries, links, jobs } = this.#deps;
    const [views, userLinks] = await Promise.all([
      sharedEntries.settle(memberId, source),
      links.read(memberId),
    ]);
    const grants = grantsWithTokens(userLinks);
    for (const view of views) {
      const about = { ...addressOf(memberId, view), changeId };
      await (since === undefined
        ? jobs.queueUndelivered(about, view, grants)
        : jobs.queue(about, grants, { since }));
    }
  }

  async #revoke(pair: Pair, changeId: string, since = Infinity): Promise<void> {
    const { shares, clock } = this.#deps;
    const at = Math.min(since, clock.now());
    await shares.arrangeReview(pair, changeId);
    await shares.update(pair, (current) => ((current.putAt ?? 0) > since ? undefined : ended(current, at)));
  }

  async #settleAll(pair: Pair, changeId: string): Promise<Share> {
    const { devices, shares } = this.#deps;
    const { ownerId, memberId } = pair;
    const [share, owned, items] = await Promise.all([
      shares.read(pair),
      devices.list(ownerId),
      devices.list(memberId),
    ]);
    const wanted = owned
      .filter(isPresent)
      .map(deviceIdOf)
      .filter((deviceId) => sharedSince(share, deviceId) !== undefined);
    const withEntries = items
      .flatMap(({ document }) => entryOf(document) ?? [])
      .flatMap((entry) => (entry.ownerId === ownerId ? entry.deviceId : []));
    await forEachConcurrently(new Set([...withEntries, ...wanted]), (deviceId) =>
      this.announce(memberId, { userId: ownerId, deviceId }, changeId),
    );
    return share;
  }

  async #requireRoom({ ownerId, memberId }: Pair): Promise<void> {
    const count = async (userId: string, side: Side): Promise<number> =>
      (await this.list(userId, await this.#deps.links.read(userId), side)).length;
    const [members, owners] = await Promise.all([count(ownerId, 'members'), count(memberId, 'owners')]);
    if (members >= MAX_MEMBERS)
      throw InvalidInput.at('userId', `has ${MAX_MEMBERS} members, which is the limit. Remove one first.`);
    if (owners >= MAX_HOUSEHOLDS)
      throw InvalidInput.at('memberId', `is a member of ${MAX_HOUSEHOLDS} households, which is the limit.`);
  }

  /** Changes how each of the two users' items names the other. `change` gives `undefined` to take the name off. */
  async #changePartners(
    { ownerId, memberId }: Pair,
    change: (otherId: string, known?: SharePartner) => SharePartner | undefined,
  ): Promise<void> {
    const changeSide = (userId: string, side: Side, otherId: string): Promise<Links> =>
      this.#deps.links.update(userId, (userLinks) => {
        const known = userLinks[side]?.find((each) => each.userId === otherId);
        const next = change(otherId, known);
        const changed = next && side === 'owners' ? { ...next, deviceDigests: undefined } : next;
        if (JSON.stringify(changed) === JSON.stringify(known)) return undefined;
        const all = [
          ...(userLinks[side] ?? []).filter((each) => each !== known),
          ...(changed ? [changed] : []),
        ];
        return { ...userLinks, [side]: all.length > 0 ? all : undefined };
      });
    await changeSide(ownerId, 'members', memberId);
    await changeSide(memberId, 'owners', ownerId);
  }
}
