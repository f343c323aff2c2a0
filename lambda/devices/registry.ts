import type { Device, State } from '../../protocol/alexa/device.ts';
import { forEachConcurrently } from '../platform/concurrency.ts';
import type { StoredDevice } from './cursors.ts';
import { type DeviceQuota, MAX_DEVICES } from './device-quota.ts';
import { type Commit, type DeviceStore, deviceIdOf } from './device-store.ts';
import type { DeviceUpdater } from './device-updater.ts';
import type { ShareStore } from './households/share-store.ts';
import type { SharedEntries } from './households/shared-entries.ts';
import { readingsOf } from './merge.ts';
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
   */
  async put(
    target: Target,
    { device: given, state }: { device: Device; state: State },
    time: number,
  ): Promise<DeviceRecord> {
    const { userId, seen } = target;
    if (!seen?.document.device) await this.#claimPlace(target);
    const reservedId = seen?.document.device
      ? undefined
      : await this.#deps.sharedEntries.reservedId(userId, seen);
    const device = underKnownId(given, undefined, reservedId);
    const [known, assumed] = time > target.knownAt ? [[], state] : [state, []];
    const readings = readingsOf(known, { from: 'definition', time, orderedAt: time });
    const update = { readings, cause: 'PHYSICAL_INTERACTION', changeId: target.changeId } as const;
    return this.#commit(target, (current, now) =>
      isNewerThan(current, target.knownAt)
        ? applyState(current, update, now)
        : dated(define(current, device, update, now, assumed), time),
    );
  }

  /** Removes a device, and takes it out of every share. It succeeds for a device that is gone already. */
  async remove(target: Target): Promise<void> {
    const { userId: ownerId, deviceId, memberIds, seen, knownAt } = target;
    // The shares go first. After a crash, a share that still listed the id would cover the next device to get that id.
    if (!seen || !isNewerThan(seen.document, knownAt))
      await forEachConcurrently(memberIds, (memberId) =>
        this.#deps.shares.takeOff({ ownerId, memberId }, deviceId, target),
      );
    const { device } = await this.#commit(target, (current, now) =>
      isNewerThan(current, target.knownAt)
        ? unchanged(current)
        : dated(remove(current, target.changeId, now), target.knownAt),
    );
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
