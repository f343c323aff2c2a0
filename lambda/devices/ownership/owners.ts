import type { DeviceAddress } from '../../../protocol/maker/ids.ts';
import type { Message } from '../../outbox/message.ts';
import type { Outbox } from '../../outbox/outbox.ts';
import type { Table } from '../../platform/aws/table.ts';
import type { Clock } from '../../platform/clock.ts';
import { digest } from '../../platform/digest.ts';
import { CALLS_LAND_WITHIN } from '../../platform/fallback.ts';
import { ownerKey } from '../../platform/keys.ts';
import type { Claim } from './claims.ts';

// Ownership: which one user has an exclusive device id, or a thing.
//
// Invariant: a device is listed on each of its claims' owner records before it is stored, and the latest date there
// names the owner. The owner's PUT removes the other users' devices before it stores its own, so a directive needs no
// further check. A review is scheduled before any write that makes or drops a claim, and finishes what is left undone.

/** A device that has a claim, had it, or is about to be stored with it. */
export interface Claimant extends DeviceAddress {
  /** The date of the device's latest PUT. */
  readonly date: number;
  /** When that PUT wrote to the owner record. It is later than `date` for an import. */
  readonly claimedAt: number;
  /** A later owner has removed the device, so the next ones need not. */
  readonly isEvicted?: boolean;
}

/** Has the reporter bring an owner record and its devices into line. */
export interface OwnerMessage extends Message {
  readonly kind: 'owner';
  readonly claim: Claim;
  /** When the request that is to be finished arranged the first review. */
  readonly arrangedAt?: number;
}

export class OwnedByAnother extends Error {
  override readonly name = 'OwnedByAnother';

  constructor(message = 'A later request has given this device to another user.') {
    super(message);
  }
}

/** The request is at fault, and not merely older than a sale. */
export class NotExclusive extends OwnedByAnother {
  constructor() {
    super('Another user owns this id. To take the device over, put it with "exclusive": true.');
  }
}

interface OwnerRecord {
  /** The latest first. */
  readonly claimants: readonly Claimant[];
}

interface Dependencies {
  readonly table: Table;
  readonly outbox: Outbox;
  readonly clock: Clock;
}

/** Long enough for a request to end, and then for its writes to land. */
export const CLAIMS_LAND_WITHIN = 2 * CALLS_LAND_WITHIN;

const isSameDevice = (a: DeviceAddress, b: DeviceAddress): boolean =>
  a.userId === b.userId && a.deviceId === b.deviceId;

/** Whether it is one of these, and has not claimed again since. */
const isAmong = (claimant: Claimant, others: readonly Claimant[]): boolean =>
  others.some(
    (each) =>
      isSameDevice(each, claimant) && each.claimedAt === claimant.claimedAt && each.date === claimant.date,
  );

const beats = (claimants: readonly Claimant[], userId: string, knownAt: number): boolean =>
  claimants[0] !== undefined && claimants[0].userId !== userId && claimants[0].date >= knownAt;

/** The owner records in the devices table. */
export class Owners {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  /** The latest first, so the first one's user is the owner. */
  async claimants(claim: Claim): Promise<readonly Claimant[]> {
    return (await this.#deps.table.get<OwnerRecord>(ownerKey(claim)))?.document.claimants ?? [];
  }

  /** The owner's devices, in one read. Some may be gone or may have dropped the claim, so check each. */
  async devicesOf(claim: Claim): Promise<DeviceAddress[]> {
    const claimants = await this.claimants(claim);
    return claimants
      .filter(({ userId }) => userId === claimants[0]?.userId)
      .map(({ userId, deviceId }) => ({ userId, deviceId }));
  }

  /** @throws OwnedByAnother if another user has claimed any of these as of `knownAt` or later. */
  async requireFree(claims: readonly Claim[], userId: string, knownAt: number): Promise<void> {
    for (const claim of claims)
      if (beats(await this.claimants(claim), userId, knownAt)) throw new OwnedByAnother();
  }

  /**
   * Makes the user the owner, and gives all claimants. Call `arrangeReview` first.
   *
   * @throws OwnedByAnother as `requireFree` does.
   */
  async take(
    claim: Claim,
    { userId, deviceId, knownAt }: DeviceAddress & { readonly knownAt: number },
    date: number,
  ): Promise<readonly Claimant[]> {
    const { table, clock } = this.#deps;
    const item = await table.update<OwnerRecord>(ownerKey(claim), (current) => {
      const before = current?.document.claimants ?? [];
      if (beats(before, userId, knownAt)) throw new OwnedByAnother();
      const known = before.find((each) => isSameDevice(each, { userId, deviceId }));
      const added = { userId, deviceId, date: Math.max(date, known?.date ?? 0), claimedAt: clock.now() };
      const claimants = [added, ...before.filter((each) => each !== known)].sort((a, b) => b.date - a.date);
      return { document: { claimants } };
    });
    return item?.document.claimants ?? [];
  }

  async markEvicted(claim: Claim, evicted: readonly Claimant[]): Promise<void> {
    const isUnmarked = (claimant: Claimant): boolean => !claimant.isEvicted && isAmong(claimant, evicted);
    await this.#deps.table.update<OwnerRecord>(ownerKey(claim), (current) => {
      const before = current?.document.claimants ?? [];
      const claimants = before.map((each) => (isUnmarked(each) ? { ...each, isEvicted: true } : each));
      return before.some(isUnmarked) ? { document: { claimants } } : undefined;
    });
  }

  /** Takes these off the record, unless they have claimed again. The record goes with its last claimant. */
  async forget(claim: Claim, gone: readonly Claimant[]): Promise<void> {
    const { table } = this.#deps;
    const stays = (claimant: Claimant): boolean => !isAmong(claimant, gone);
    const item = await table.update<OwnerRecord>(ownerKey(claim), (current) => {
      const before = current?.document.claimants ?? [];
      return before.every(stays) ? undefined : { document: { claimants: before.filter(stays) } };
    });
    if (item?.document.claimants.length === 0) await table.delete(item);
  }

  async arrangeReview(
    claims: readonly Claim[],
    userId: string,
    changeId: string,
    arrangedAt = this.#deps.clock.now(),
  ): Promise<void> {
    const { outbox, clock } = this.#deps;
    const at = clock.now() + CLAIMS_LAND_WITHIN;
    for (const claim of new Set(claims)) {
      const id = digest(claim, changeId, at);
      await outbox.sendAt<OwnerMessage>(at, { kind: 'owner', id, userId, changeId, claim, arrangedAt });
    }
  }
}
