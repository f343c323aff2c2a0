import { audienceOf } from '../grants/grant.ts';
import type { LinkStore } from '../grants/link-store.ts';
import { forEachConcurrently } from '../platform/concurrency.ts';
import { dated, isNewerThan, type Target } from './definition-dates.ts';
import type { DeviceQuota } from './device-quota.ts';
import type { Commit, DeviceStore } from './device-store.ts';
import type { DeviceUpdater } from './device-updater.ts';
import type { ShareStore } from './households/share-store.ts';
import { type Claim, claimsOf } from './ownership/claims.ts';
import { CLAIMS_LAND_WITHIN, type Claimant, type Owners } from './ownership/owners.ts';
import { noValueChanged, remove } from './transitions.ts';

interface Dependencies {
  readonly devices: DeviceStore;
  readonly updater: DeviceUpdater;
  readonly quota: DeviceQuota;
  readonly shares: ShareStore;
  readonly owners: Owners;
  readonly links: LinkStore;
}

/** Removes devices, on request or because they have a new owner. */
export class Remover {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  /** Removes a device, and takes it out of every share. It succeeds for a device that is gone already. */
  async remove(target: Target): Promise<void> {
    const { userId, deviceId, seen, changeId, knownAt } = target;
    await this.#deps.owners.arrangeReview(claimsOf(deviceId, seen?.document.device), userId, changeId);
    if (!seen || !isNewerThan(seen.document, knownAt)) await this.#unshare(target);
    await this.#commitRemoval(target, (current, now) =>
      isNewerThan(current, knownAt)
        ? noValueChanged(current)
        : dated(remove(current, changeId, now), knownAt),
    );
  }

  /** Removes the devices that users other than the owner have with this claim. It can be repeated. */
  async evictFormerOwners(
    claim: Claim,
    [owner, ...others]: readonly Claimant[],
    changeId: string,
  ): Promise<void> {
    const { devices, links, owners } = this.#deps;
    if (!owner) return;
    const former = others.filter(({ userId, isEvicted }) => userId !== owner.userId && !isEvicted);
    await forEachConcurrently(former, async ({ userId, deviceId, date, claimedAt }) => {
      const [seen, userLinks] = await Promise.all([devices.read({ userId, deviceId }), links.read(userId)]);
      const target = {
        userId,
        deviceId,
        changeId,
        seen,
        knownAt: owner.date,
        ...audienceOf(userLinks, deviceId),
      };
      const claims = claimsOf(deviceId, seen?.document.device);
      if (!seen?.document.device || claims.includes(claim)) await this.#unshare(target);
      await owners.arrangeReview(
        claims.filter((each) => each !== claim),
        userId,
        changeId,
      );
      // An erasure keeps items dated after the user's deletion, so the removal gets the earliest date that beats their PUT.
      await this.#commitRemoval(target, (current, now) => {
        if ((current.claimDates?.[claim] ?? 0) > owner.date) return noValueChanged(current);
        if (claimsOf(deviceId, current.device).includes(claim))
          return dated(remove(current, changeId, now), date + 1);
        // That PUT may still be on its way, and the date keeps it out.
        const mayLand = now < claimedAt + CLAIMS_LAND_WITHIN && !isNewerThan(current, date);
        return mayLand ? dated(noValueChanged(current), date + 1) : noValueChanged(current);
      });
    });
    // The mark only saves work, so a failure to store it is ignored.
    if (former.length > 0) await owners.markEvicted(claim, former).catch(() => {});
  }

  /** Goes before a removal. After a crash, a share that still listed the id would cover the next device to get that id. */
  #unshare(target: Target): Promise<void> {
    const { userId: ownerId, deviceId, memberIds } = target;
    return forEachConcurrently(memberIds, (memberId) =>
      this.#deps.shares.takeOff({ ownerId, memberId }, deviceId, target),
    );
  }

  async #commitRemoval(target: Target, transition: Commit['transition']): Promise<void> {
    const { record } = await this.#deps.updater.commit({ ...target, transition });
    if (!record.device) await this.#deps.quota.release(target);
  }
}
