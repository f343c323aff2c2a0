import type { Device, State } from '../../protocol/alexa/device.ts';
import { audienceOf } from '../grants/grant.ts';
import type { LinkStore } from '../grants/link-store.ts';
import { forEachConcurrently } from '../platform/concurrency.ts';
import type { StoredDevice } from './cursors.ts';
import { type DeviceQuota, MAX_DEVICES } from './device-quota.ts';
import { type Commit, type DeviceStore, deviceIdOf } from './device-store.ts';
import type { DeviceUpdater } from './device-updater.ts';
import type { ShareStore } from './households/share-store.ts';
import type { SharedEntries } from './households/shared-entries.ts';
import { readingsOf } from './merge.ts';
import { type Claim, claimsOf } from './ownership/claims.ts';
import { CLAIMS_LAND_WITHIN, type Claimant, type Owners } from './ownership/owners.ts';
import type { DeviceRecord } from './record.ts';
import { applyState, define, remove, type Transition, unchanged, underKnownId } from './transitions.ts';

export class TooManyDevices extends Error {
  override readonly name = 'TooManyDevices';
  override readonly message = `Alexa allows a user at most ${MAX_DEVICES} devices. Remove one first.`;
}

export interface Target extends Omit<Commit, 'transition'> {
  /** The date of this PUT, DELETE or pull. A device that was put or removed at a later date stays as it is. */
  readonly knownAt: number;
}

export const isPresent = (stored: StoredDevice): boolean => stored.document.device !== null;

/** Whether the device was put or removed as of a date after `time`. */
export function isNewerThan(record: DeviceRecord, time: number): boolean {
  const { definedSequence, datedSequence = definedSequence } = record;
  if (datedSequence !== definedSequence) return definedSequence > time;
  return (record.definedAt ?? record.definedSequence) > time;
}

/** Stores the date even if the definition is unchanged. Otherwise an older, slower request could overwrite it. */
const dated = (result: Transition, definedAt: number): Transition => ({
  ...result,
  record: { ...result.record, definedAt, datedSequence: result.record.definedSequence },
});

interface Dependencies {
  readonly devices: DeviceStore;
  readonly updater: DeviceUpdater;
  readonly quota: DeviceQuota;
  readonly shares: ShareStore;
  readonly sharedEntries: SharedEntries;
  readonly owners: Owners;
  readonly links: LinkStore;
}

/** Adds, replaces and removes devices. */
export class Registry {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  /**
   * Adds or replaces a device.
   *
   * @param time When `state` was true. If it is after the target's `knownAt`, it is a guess, and any post beats it.
   * @throws TooManyDevices if the user's quota is full.
   * @throws OwnedByAnother if the device is exclusive, and a later request has given it to another user.
   */
  async put(
    target: Target,
    { device: given, state }: { device: Device; state: State },
    time: number,
  ): Promise<DeviceRecord> {
    const { owners } = this.#deps;
    const { userId, deviceId, seen, knownAt } = target;
    const isOvertaken = seen !== undefined && isNewerThan(seen.document, knownAt);
    const claims = claimsOf(deviceId, given);
    await owners.requireFree(claims, userId, knownAt);
    if (!seen?.document.device) await this.#claimPlace(target);
    const reservedId = seen?.document.device
      ? undefined
      : await this.#deps.sharedEntries.reservedId(userId, seen);
    const device = underKnownId(given, undefined, reservedId);
    if (!isOvertaken) await this.#takeOver(target, claims, time);
    const [known, assumed] = time > target.knownAt ? [[], state] : [state, []];
    const readings = readingsOf(known, { from: 'definition', time, orderedAt: time });
    const update = { readings, cause: 'PHYSICAL_INTERACTION', changeId: target.changeId } as const;
    const record = await this.#commit(target, (current, now) =>
      isNewerThan(current, target.knownAt)
        ? applyState(current, update, now)
        : dated(define(current, device, update, now, assumed), time),
    );
    if (!record.device) await owners.requireFree(claims, userId, knownAt);
    return record;
  }

  /** Removes a device, and takes it out of every share. It succeeds for a device that is gone already. */
  async remove(target: Target): Promise<void> {
    const { userId, deviceId, seen, changeId, knownAt } = target;
    await this.#deps.owners.arrangeReview(claimsOf(deviceId, seen?.document.device), userId, changeId);
    if (!seen || !isNewerThan(seen.document, knownAt)) await this.#unshare(target);
    await this.#commitRemoval(target, (current, now) =>
      isNewerThan(current, knownAt) ? unchanged(current) : dated(remove(current, changeId, now), knownAt),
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
    const former = others.filter(({ userId }) => userId !== owner.userId);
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
      // The removal is dated just after the former owner's PUT. A later date could hide the item from their erasure.
      await this.#commitRemoval(target, (current, now) => {
        if (isNewerThan(current, owner.date)) return unchanged(current);
        if (claimsOf(deviceId, current.device).includes(claim))
          return dated(remove(current, changeId, now), date + 1);
        // That PUT may still be on its way, and the date keeps it out.
        const mayLand = now < claimedAt + CLAIMS_LAND_WITHIN && !isNewerThan(current, date);
        return mayLand ? dated(unchanged(current), date + 1) : unchanged(current);
      });
    });
  }

  /** Makes the user the owner of what the device claims. The review also releases what it no longer claims. */
  async #takeOver(target: Target, claims: readonly Claim[], date: number): Promise<void> {
    const { owners } = this.#deps;
    const { userId, deviceId, seen, changeId } = target;
    await owners.arrangeReview([...claims, ...claimsOf(deviceId, seen?.document.device)], userId, changeId);
    for (const claim of claims)
      await this.evictFormerOwners(claim, await owners.take(claim, target, date), changeId);
  }

  /** Goes before a removal. After a crash, a share that still listed the id would cover the next device to get that id. */
  #unshare(target: Target): Promise<void> {
    const { userId: ownerId, deviceId, memberIds } = target;
    return forEachConcurrently(memberIds, (memberId) =>
      this.#deps.shares.takeOff({ ownerId, memberId }, deviceId, target),
    );
  }

  async #commitRemoval(target: Target, transition: Commit['transition']): Promise<void> {
    const { device } = await this.#commit(target, transition);
    if (!device) await this.#deps.quota.release(target);
  }

  async #commit(target: Target, transition: Commit['transition']): Promise<DeviceRecord> {
    return (await this.#deps.updater.commit({ ...target, transition })).record;
  }

  async #claimPlace(target: Target): Promise<void> {
    if (await this.#deps.quota.claim(target)) return;
    const { userId } = target;
    await this.#deps.quota.reclaim(userId, async () =>
      (await this.#deps.devices.list(userId)).filter(isPresent).map(deviceIdOf),
    );
    if (!(await this.#deps.quota.claim(target))) throw new TooManyDevices();
  }
}
