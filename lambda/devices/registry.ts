import type { Device, State } from '../../protocol/alexa/device.ts';
import type { StateDates } from '../../protocol/alexa/state-dates.ts';
import { sameJson } from '../../protocol/json.ts';
import { audienceOf } from '../grants/grant.ts';
import type { LinkStore } from '../grants/link-store.ts';
import { forEachConcurrently } from '../platform/concurrency.ts';
import type { StoredDevice } from './cursors.ts';
import { type DeviceQuota, MAX_DEVICES } from './device-quota.ts';
import { type Commit, type DeviceStore, deviceIdOf } from './device-store.ts';
import type { DeviceUpdater } from './device-updater.ts';
import type { ShareStore } from './households/share-store.ts';
import type { SharedEntries } from './households/shared-entries.ts';
import { type Reading, readingsOf, type Values } from './merge.ts';
import { type Claim, claimsOf } from './ownership/claims.ts';
import { CLAIMS_LAND_WITHIN, type Claimant, type Owners } from './ownership/owners.ts';
import { type DeviceRecord, entryOf } from './record.ts';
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

/** Notes the date of these claims, and forgets that of any which the device no longer has. */
function withClaims(result: Transition, made: readonly Claim[], date: number, all = made): Transition {
  const { record } = result;
  const dates = all.map((claim) => [claim, made.includes(claim) ? date : record.claimDates?.[claim]]);
  return {
    ...result,
    record: { ...record, claimDates: all.length > 0 ? Object.fromEntries(dates) : undefined },
  };
}

interface Given {
  readonly device: Device;
  readonly state: State;
  readonly dates?: StateDates;
}

/** Splits a definition's state into dated readings, and values of unknown age, which only a new device takes. */
function readingsIn(
  { state, dates }: Given,
  time: number,
  isTimeKnown: boolean,
): { readings: Reading[]; assumed: Values } {
  const dateOf = (key: string): number | undefined => {
    if (dates?.has(key)) return dates.get(key);
    return isTimeKnown ? time : undefined;
  };
  const readings = [...state].flatMap(([key, value]) => {
    const at = Math.min(dateOf(key) ?? 0, time);
    return at > 0 ? readingsOf([[key, value]], { from: 'definition', time: at, orderedAt: at }) : [];
  });
  return { readings, assumed: [...state].filter(([key]) => dateOf(key) === undefined) };
}

/** The endpoint id of a device that was shared with the user after the item was read. It may be gone, but Alexa knows it. */
function idSharedSince(seen: StoredDevice | undefined, current: DeviceRecord): string | undefined {
  const entry = entryOf(current);
  return entry?.takenAt === (seen && entryOf(seen.document))?.takenAt ? undefined : entry?.endpointId;
}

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
   * @param time When a value of `state` was true, unless it has its own date. If it is after the target's `knownAt`, it
   *   is a guess, and any post beats it.
   * @throws TooManyDevices if the user's quota is full.
   * @throws OwnedByAnother if the device is exclusive, and a later request has given it to another user.
   */
  async put(target: Target, definition: Given, time: number): Promise<DeviceRecord> {
    const { owners } = this.#deps;
    const { userId, deviceId, seen, knownAt } = target;
    const isOvertaken = seen !== undefined && isNewerThan(seen.document, knownAt);
    const claims = claimsOf(deviceId, definition.device);
    await owners.requireFree(claims, userId, knownAt);
    if (!seen?.document.device) await this.#claimPlace(target);
    const reservedId = seen?.document.device
      ? undefined
      : await this.#deps.sharedEntries.reservedId(userId, seen);
    const device = underKnownId(definition.device, undefined, reservedId);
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
   * @throws OwnedByAnother as `put` does.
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
      if (isStale) return unchanged(current);
      const defined = dated(define(current, device, update, now), Math.max(date, current.definedAt ?? 0));
      return withClaims(defined, added, date, claims);
    });
    return isStale ? undefined : record;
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
        if ((current.claimDates?.[claim] ?? 0) > owner.date) return unchanged(current);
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
