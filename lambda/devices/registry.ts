import type { Device } from '../../protocol/alexa/device.ts';
import { sameJson } from '../../protocol/json.ts';
import type { DeviceAddress } from '../../protocol/maker/ids.ts';
import type { StoredDevice } from './cursors.ts';
import { dated, type Given, isNewerThan, readingsIn, type Target, withClaims } from './definition-dates.ts';
import { type DeviceQuota, MAX_DEVICES } from './device-quota.ts';
import { type Commit, type DeviceStore, deviceIdOf } from './device-store.ts';
import type { DeviceUpdater } from './device-updater.ts';
import type { SharedEntries } from './households/shared-entries.ts';
import { type Claim, claimsOf, idClaim } from './ownership/claims.ts';
import { NotExclusive, type Owners } from './ownership/owners.ts';
import { type DeviceRecord, entryOf, NO_RECORD } from './record.ts';
import type { Remover } from './remover.ts';
import { applyState, define, noValueChanged, underKnownId } from './transitions.ts';

export class TooManyDevices extends Error {
  override readonly name = 'TooManyDevices';
  override readonly message = `Alexa allows a user at most ${MAX_DEVICES} devices. Remove one first.`;
}

export const isPresent = (stored: StoredDevice): boolean => stored.document.device !== null;

/** The endpoint id of a device that was shared with the user after the item was read. It may be gone, but Alexa knows it. */
function idSharedSince(seen: StoredDevice | undefined, current: DeviceRecord): string | undefined {
  const entry = entryOf(current);
  return entry?.takenAt === (seen && entryOf(seen.document))?.takenAt ? undefined : entry?.endpointId;
}

interface Dependencies {
  readonly devices: DeviceStore;
  readonly updater: DeviceUpdater;
  readonly quota: DeviceQuota;
  readonly sharedEntries: SharedEntries;
  readonly owners: Owners;
  readonly remover: Remover;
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
   * @param time When a value of `state` was true, unless it has its own date. If it is after the target's `knownAt`, it
   *   is a guess, and any post beats it.
   * @throws TooManyDevices if the user's quota is full.
   * @throws OwnedByAnother as `requireFree` does.
   */
  async put(target: Target, definition: Given, time: number): Promise<DeviceRecord> {
    const { owners } = this.#deps;
    const { userId, deviceId, seen, knownAt } = target;
    const isOvertaken = seen !== undefined && isNewerThan(seen.document, knownAt);
    const claims = claimsOf(deviceId, definition.device);
    await this.requireFree(target, definition.device);
    const reservedId = seen?.document.device
      ? undefined
      : await this.#deps.sharedEntries.reservedId(userId, seen);
    const device = underKnownId(
      definition.device,
      seen?.document.device ? seen.document : undefined,
      reservedId,
    );
    if (!seen?.document.device) await this.#claimPlace(target);
    if (!isOvertaken) await this.#takeOver(target, claims, time);
    const { readings, assumed } = readingsIn(definition, time, time <= knownAt);
    const update = { readings, cause: 'PHYSICAL_INTERACTION', changeId: target.changeId } as const;
    const record = await this.#commit(target, (current, now) => {
      if (isNewerThan(current, knownAt)) return applyState(current, update, now);
      const free = current.device ? device : underKnownId(device, undefined, idSharedSince(seen, current));
      const defined = define(current, free, update, now, current.device ? [] : assumed);
      return withClaims(dated(defined, time), claims, time);
    });
    if (!record.device) await owners.requireFree(claims, userId, knownAt);
    return record;
  }

  /**
   * Replaces the definition that the target has `seen`, and leaves the state alone. It makes only the claims that are
   * new, so a seller's edit cannot take a device back from its buyer.
   *
   * @returns `undefined`, with the device unchanged, if another request has changed the definition since.
   * @throws OwnedByAnother if a later request has given one of the new claims to another user.
   */
  async amend(target: Target, device: Device): Promise<DeviceRecord | undefined> {
    const { deviceId, seen, knownAt, changeId } = target;
    const [before, claims] = [claimsOf(deviceId, seen?.document.device), claimsOf(deviceId, device)];
    const added = claims.filter((claim) => !before.includes(claim));
    const date = Math.max(knownAt, seen?.document.definedAt ?? 0);
    if (!sameJson(before, claims)) await this.#takeOver(target, added, date);
    const update = { readings: [], cause: 'PHYSICAL_INTERACTION', changeId } as const;
    let isStale = false;
    const record = await this.#commit(target, (current, now) => {
      isStale = current.definedSequence !== seen?.document.definedSequence;
      // Another user who has taken a new claim since then has changed only the item's date.
      isStale ||= added.length > 0 && current.definedAt !== seen?.document.definedAt;
      if (isStale) return noValueChanged(current);
      const defined = dated(define(current, device, update, now), Math.max(date, current.definedAt ?? 0));
      return withClaims(defined, added, date, claims);
    });
    return isStale ? undefined : record;
  }

  /**
   * @throws OwnedByAnother if a later request has given one of the device's claims to another user.
   * @throws NotExclusive if the device would get round another user's ownership. One that is stored that way may stay.
   */
  async requireFree(
    target: Pick<Target, 'userId' | 'deviceId' | 'seen' | 'knownAt'>,
    device: Device,
  ): Promise<void> {
    const { userId, deviceId, seen, knownAt } = target;
    await this.#deps.owners.requireFree(claimsOf(deviceId, device), userId, knownAt);
    const stored = seen?.document.device;
    if (!device.exclusive && (!stored || stored.exclusive) && (await this.isOwnedByAnother(target, device)))
      throw new NotExclusive();
  }

  /** Whether another user has an exclusive device with this id, or is about to, and keeps it when `device` is put. */
  async isOwnedByAnother({ userId, deviceId }: DeviceAddress, device: Device): Promise<boolean> {
    const [owner] = await this.#deps.owners.claimants(idClaim(deviceId));
    if (!owner || owner.userId === userId) return false;
    // The owner record lags by minutes behind a device that is deleted, or is no longer exclusive.
    const { device: theirs, definedAt = 0 } = (await this.#deps.devices.read(owner))?.document ?? NO_RECORD;
    const isTaken = claimsOf(deviceId, device).some((claim) => claimsOf(deviceId, theirs).includes(claim));
    return !isTaken && (Boolean(theirs?.exclusive) || definedAt < owner.date);
  }

  /** Removes a device. It succeeds for a device that is gone already. */
  remove(target: Target): Promise<void> {
    return this.#deps.remover.remove(target);
  }

  /** Makes the user the owner of what the device claims. The review also releases what it no longer claims. */
  async #takeOver(target: Target, claims: readonly Claim[], date: number): Promise<void> {
    const { owners, remover } = this.#deps;
    const { userId, deviceId, seen, changeId } = target;
    await owners.arrangeReview([...claims, ...claimsOf(deviceId, seen?.document.device)], userId, changeId);
    for (const claim of claims)
      await remover.evictFormerOwners(claim, await owners.take(claim, target, date), changeId);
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
