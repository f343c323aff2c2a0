import type { Device } from '../../../protocol/alexa/device.ts';
import type { DeviceAddress } from '../../../protocol/maker/ids.ts';
import type { LinkStore } from '../../grants/link-store.ts';
import type { Clock } from '../../platform/clock.ts';
import { forEachConcurrently } from '../../platform/concurrency.ts';
import { isOwedChanges, type StoredDevice } from '../cursors.ts';
import { type DeviceStore, deviceIdOf } from '../device-store.ts';
import { heldSeat, NO_RECORD, type Seat } from '../record.ts';
import { underId } from '../transitions.ts';
import { type Access, aliasOf, isOutdated, isSeatOf, seatView, sourceOf } from './seat.ts';
import { type Pair, sharedSince } from './share.ts';
import type { ShareStore } from './share-store.ts';

interface Dependencies {
  readonly devices: DeviceStore;
  readonly shares: ShareStore;
  readonly links: LinkStore;
  readonly clock: Clock;
}

/** An item of the member's, which need not exist. */
interface Slot extends DeviceAddress {
  readonly stored: StoredDevice | undefined;
  readonly seat: Seat | undefined;
}

interface Move {
  readonly slot: Slot;
  readonly seat: Omit<Seat, 'sequence'>;
}

const MOST_MOVES = 20;

/**
 * A seat holds a shared device's endpoint id among the member's devices, and how far the member's grants have got
 * with it. It gives no access: that is asked of the share each time.
 */
export class Seats {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  /**
   * The rule on removal rests on this order. The share is read after the device, so if it still stands, all that was
   * read of the device was stored before any removal was answered.
   */
  async access(memberId: string, source: DeviceAddress): Promise<Access | undefined> {
    const stored = await this.#deps.devices.read(source);
    const device = stored?.document.device;
    if (!device) return undefined;
    const sharedAt = await this.#sharedSince(memberId, source);
    return sharedAt === undefined ? undefined : { stored, device, sharedAt };
  }

  async isShared(memberId: string, source: DeviceAddress): Promise<boolean> {
    return (await this.#sharedSince(memberId, source)) !== undefined;
  }

  /** What a user with these items discovers: their own devices, then the shared ones in the order that they came. */
  async discoverable(memberId: string, slots: readonly StoredDevice[]): Promise<Device[]> {
    const { devices, shares } = this.#deps;
    const seats = slots
      .flatMap(({ document }) => heldSeat(document) ?? [])
      .sort((a, b) => a.takenAt - b.takenAt);
    const found = new Map<Seat, Device>();
    await forEachConcurrently(new Set(seats.map(({ ownerId }) => ownerId)), async (ownerId) => {
      const owned = new Map(
        (await devices.list(ownerId)).map((each) => [deviceIdOf(each), each.document.device]),
      );
      const share = await shares.read({ ownerId, memberId });
      for (const seat of seats) {
        const device = seat.ownerId === ownerId && owned.get(seat.deviceId);
        if (device && sharedSince(share, seat.deviceId) !== undefined)
          found.set(seat, underId(device, seat.endpointId));
      }
    });
    return [
      ...slots.flatMap(({ document }) => document.device ?? []),
      ...seats.flatMap((seat) => found.get(seat) ?? []),
    ];
  }

  /** The seat on this item, as it now stands. */
  async view(memberId: string, slot: StoredDevice | undefined): Promise<StoredDevice | undefined> {
    const seat = slot?.document.seat;
    if (!seat) return undefined;
    if (seat.hasEnded) return seatView(slot, seat);
    const access = await this.access(memberId, sourceOf(seat));
    if (access && !isOutdated(seat, access)) return seatView(slot, seat, access.stored.document);
    return (await this.settle(memberId, sourceOf(seat))).find(({ key }) => key.sort === slot.key.sort);
  }

  /**
   * The endpoint id of the seat on this item, until each of the member's grants has got its DeleteReport. If another
   * device took that id sooner, the member's routines for the shared device would work the other one.
   */
  async reservedId(memberId: string, slot: StoredDevice | undefined): Promise<string | undefined> {
    const view = await this.view(memberId, slot);
    if (!view || view.document.device) return view?.asSeat?.seat.endpointId;
    const { grants } = await this.#deps.links.read(memberId);
    // The account of an ended grant may link again, unless it has.
    const lastLinkAt = Math.max(...grants.map(({ tokens, linkedAt }) => (tokens ? linkedAt : 0)));
    const relevant = grants.filter(({ tokens, linkedAt }) => tokens || linkedAt > lastLinkAt);
    return relevant.some((grant) => isOwedChanges(view, grant)) ? view.asSeat?.seat.endpointId : undefined;
  }

  /** Takes a former owner's ids off the member's items, where the owner's erasure would not find them. */
  async forgetOwner({ ownerId, memberId }: Pair): Promise<void> {
    const { devices } = this.#deps;
    await forEachConcurrently(await devices.list(memberId), (slot) =>
      devices.annotate({ userId: memberId, deviceId: deviceIdOf(slot) }, slot, ({ seat, ...record }) =>
        seat?.hasEnded && seat.ownerId === ownerId
          ? { ...record, seat: { ...seat, ownerId: '', deviceId: '' } }
          : undefined,
      ),
    );
  }

  /** All that the user's grants hear of: their own devices, then their seats. Those that are gone are listed too. */
  async withOwn(userId: string): Promise<StoredDevice[]> {
    const own = await this.#deps.devices.list(userId);
    const seats: StoredDevice[] = [];
    await forEachConcurrently(own, async (slot) => {
      const view = await this.view(userId, slot);
      if (view) seats.push(view);
    });
    return [...own, ...seats];
  }

  /** Gives the device a seat if it is shared, and ends it if not. Resolves to its seats, those that ended included. */
  async settle(memberId: string, source: DeviceAddress): Promise<StoredDevice[]> {
    for (let moves = 0; moves < MOST_MOVES; moves++) {
      // The slots come first, so a write that finds its slot unchanged rests on newer facts than the slot does.
      const slots = await Promise.all(
        [source.deviceId, aliasOf(source)].map((deviceId) => this.#slot({ userId: memberId, deviceId })),
      );
      const access = await this.access(memberId, source);
      const move = await this.#nextMove(slots, source, access);
      if (!move)
        return slots.flatMap(({ stored, seat }) =>
          stored && isSeatOf(seat, source)
            ? seatView(stored, seat, seat.hasEnded ? undefined : access?.stored.document)
            : [],
        );
      await this.#make(move);
    }
    throw new Error(`A seat changed under ${MOST_MOVES} writes in a row`);
  }

  async #sharedSince(memberId: string, { userId, deviceId }: DeviceAddress): Promise<number | undefined> {
    return sharedSince(await this.#deps.shares.read({ ownerId: userId, memberId }), deviceId);
  }

  async #slot(address: DeviceAddress): Promise<Slot> {
    const stored = await this.#deps.devices.read(address);
    return { ...address, stored, seat: stored?.document.seat };
  }

  async #nextMove(slots: Slot[], source: DeviceAddress, access?: Access): Promise<Move | undefined> {
    const held = slots
      .flatMap((slot) =>
        isSeatOf(slot.seat, source) && !slot.seat.hasEnded ? { slot, seat: slot.seat } : [],
      )
      .sort((a, b) => a.seat.takenAt - b.seat.takenAt);
    // Two writers may each have found a different id free. The first seat stays.
    const displaced = held.find(({ slot }) => !heldSeat(slot.stored?.document ?? NO_RECORD));
    const surplus = displaced ?? held[access ? 1 : 0];
    if (surplus) return { ...surplus, seat: { ...surplus.seat, hasEnded: true } };
    if (!access) return undefined;

    const basis = { sharedAt: access.sharedAt, sourceSequence: access.stored.document.sequence };
    const [kept] = held;
    if (kept)
      return isOutdated(kept.seat, access) ? { ...kept, seat: { ...kept.seat, ...basis } } : undefined;
    for (const slot of slots) {
      const isAlias = slot.deviceId !== source.deviceId;
      const endpointId = isAlias ? slot.deviceId : access.device.endpoint.endpointId;
      if (slot.stored?.document.device?.endpoint.endpointId === endpointId) continue;
      const isReturning = isSeatOf(slot.seat, source) && slot.seat.endpointId === endpointId;
      if (!isAlias && !isReturning && (await this.reservedId(slot.userId, slot.stored))) continue;
      const { userId: ownerId, deviceId } = source;
      const takenAt = this.#deps.clock.now();
      return { slot, seat: { ownerId, deviceId, endpointId, takenAt, ...basis } };
    }
    return undefined;
  }

  /** Does nothing if the slot's seat or its device has changed since it was read. */
  async #make({ slot, seat }: Move): Promise<void> {
    const before = slot.stored?.document ?? NO_RECORD;
    const passed = [...(slot.stored?.marks.values() ?? []), slot.seat?.sequence ?? 0, seat.sourceSequence];
    await this.#deps.devices.annotate(slot, slot.stored, (record, now) =>
      record.definedSequence === before.definedSequence && record.seat?.sequence === before.seat?.sequence
        ? { ...record, seat: { ...seat, sequence: Math.max(now, Math.max(...passed) + 1) } }
        : undefined,
    );
  }
}
