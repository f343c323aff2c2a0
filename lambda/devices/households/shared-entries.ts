import { randomUUID } from 'node:crypto';
import type { Device } from '../../../protocol/alexa/device.ts';
import { DAY } from '../../../protocol/durations.ts';
import { sameJson } from '../../../protocol/json.ts';
import type { DeviceAddress } from '../../../protocol/maker/ids.ts';
import type { LinkStore } from '../../grants/link-store.ts';
import type { Clock } from '../../platform/clock.ts';
import { forEachConcurrently } from '../../platform/concurrency.ts';
import { hasUndelivered, type StoredDevice, UNANSWERED_CURSOR } from '../cursors.ts';
import { type DeviceStore, deviceIdOf } from '../device-store.ts';
import { relatedTo } from '../hubs/relationships.ts';
import { activeEntry, entryOf, NO_RECORD, type SharedEntry, withEntry } from '../record.ts';
import type { ReportJobs } from '../report-jobs.ts';
import { type Pair, sharedSince } from './share.ts';
import { SHARES_SETTLE_IN, type ShareStore } from './share-store.ts';
import {
  type Access,
  aliasOf,
  asSeenThrough,
  entryView,
  isEntryOf,
  isOutdated,
  sourceOf,
} from './shared-entry.ts';

interface Dependencies {
  readonly devices: DeviceStore;
  readonly jobs: ReportJobs;
  readonly shares: ShareStore;
  readonly links: LinkStore;
  readonly clock: Clock;
}

/** An item of the member's, which need not exist. */
interface MemberItem extends DeviceAddress {
  readonly stored: StoredDevice | undefined;
  readonly entry: SharedEntry | undefined;
}

interface Move {
  readonly item: MemberItem;
  readonly entry: Omit<SharedEntry, 'sequence'>;
}

const MOST_MOVES = 20;
/** An AddOrUpdateReport that lands late undoes a DeleteReport until that is repeated, which an outage can put off. */
const RESERVED_AFTER_UNANSWERED = DAY;

/**
 * Keeps the shared-device entries. An entry has a shared device's endpoint id among the member's devices, and the
 * member's cursors. It gives no access: the share does.
 */
export class SharedEntries {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  /**
   * Reads an owner's device for a member, or gives `undefined` if it is not shared. The share must be read after the
   * device: if it still stands then, the member sees nothing that was stored after their removal.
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
  async discoverable(memberId: string, items: readonly StoredDevice[]): Promise<Device[]> {
    const { devices, shares } = this.#deps;
    const entries = items
      .flatMap(({ document }) => activeEntry(document) ?? [])
      .sort((a, b) => a.takenAt - b.takenAt);
    const found = new Map<SharedEntry, Device>();
    await forEachConcurrently(new Set(entries.map(({ ownerId }) => ownerId)), async (ownerId) => {
      const owned = new Map(
        (await devices.list(ownerId)).map((each) => [deviceIdOf(each), each.document.device]),
      );
      const share = await shares.read({ ownerId, memberId });
      for (const entry of entries) {
        const device = entry.ownerId === ownerId && owned.get(entry.deviceId);
        if (device && sharedSince(share, entry.deviceId) !== undefined)
          found.set(entry, asSeenThrough(entry, device));
      }
    });
    return [
      ...items.flatMap(({ document }) => document.device ?? []),
      ...entries.flatMap((entry) => found.get(entry) ?? []),
    ];
  }

  /** The shared device on this item, with its entry brought up to date. */
  view(memberId: string, item: StoredDevice | undefined): Promise<StoredDevice | undefined> {
    return this.#view(item, memberId, (source) => this.settle(memberId, source));
  }

  async #view(
    item: StoredDevice | undefined,
    memberId: string,
    settle: (source: DeviceAddress) => Promise<StoredDevice[]>,
  ): Promise<StoredDevice | undefined> {
    const entry = item && entryOf(item.document);
    if (!entry) return undefined;
    if (entry.hasEnded) return entryView(item, entry);
    const access = await this.access(memberId, sourceOf(entry));
    if (access && !isOutdated(entry, access)) return entryView(item, entry, access.stored.document);
    return (await settle(sourceOf(entry))).find(({ key }) => key.sort === item.key.sort);
  }

  /**
   * The endpoint id of this item's entry, until each of the member's grants has its DeleteReport and nothing can
   * undo that. If another device took the id sooner, the member's routines for the shared device would control it.
   */
  async reservedId(memberId: string, item: StoredDevice | undefined): Promise<string | undefined> {
    // Relationships are left alone here. Translating them asks for reserved ids, which could go round in a circle.
    const view = await this.#view(item, memberId, (source) => this.#settle(memberId, source));
    if (!view || view.document.device) return view?.asShared?.entry.endpointId;
    const unansweredAt = view.cursors.get(UNANSWERED_CURSOR) ?? -Infinity;
    if (this.#deps.clock.now() < unansweredAt + RESERVED_AFTER_UNANSWERED)
      return view.asShared?.entry.endpointId;
    const { grants } = await this.#deps.links.read(memberId);
    // An ended grant counts too, as its account may link again. It stops counting once there is a newer link.
    const lastLinkAt = Math.max(...grants.map(({ tokens, linkedAt }) => (tokens ? linkedAt : 0)));
    const relevant = grants.filter(({ tokens, linkedAt }) => tokens || linkedAt > lastLinkAt);
    return relevant.some((grant) => hasUndelivered(view, grant))
      ? view.asShared?.entry.endpointId
      : undefined;
  }

  /** Takes a former owner's ids off the member's items, where the owner's erasure would not find them. */
  async forgetOwner({ ownerId, memberId }: Pair): Promise<void> {
    const { devices } = this.#deps;
    await forEachConcurrently(await devices.list(memberId), (item) =>
      devices.annotate({ userId: memberId, deviceId: deviceIdOf(item) }, item, (record) => {
        const entry = entryOf(record);
        const isTheirs = entry?.hasEnded && entry.ownerId === ownerId;
        return isTheirs
          ? withEntry(record, { ...entry, ownerId: '', deviceId: '', related: undefined })
          : undefined;
      }),
    );
  }

  /** Everything that is reported to the user's grants: own devices, then shared ones. Removed ones are included. */
  async withOwn(userId: string): Promise<StoredDevice[]> {
    const own = await this.#deps.devices.list(userId);
    const shared: StoredDevice[] = [];
    await forEachConcurrently(own, async (item) => {
      const view = await this.view(userId, item);
      if (view) shared.push(view);
    });
    return [...own, ...shared];
  }

  /**
   * Gives the device an entry if it is shared, and ends the entry if not.
   *
   * @returns The member's views of the device, those of ended entries included.
   * @throws If other writers keep changing the entry.
   */
  settle(memberId: string, source: DeviceAddress): Promise<StoredDevice[]> {
    return this.#settle(memberId, source, (device) => this.#relatedIds(memberId, source.userId, device));
  }

  /** Settles the related devices' entries first, so that their ids are known. Their own relationships are left alone. */
  async #relatedIds(
    memberId: string,
    ownerId: string,
    device: Device,
  ): Promise<Pick<SharedEntry, 'related'>> {
    const related: [string, string | null][] = [];
    for (const { endpointId, deviceId } of relatedTo(device)) {
      const views = deviceId === undefined ? [] : await this.#settle(memberId, { userId: ownerId, deviceId });
      const membersId = views.find(({ document }) => document.device)?.asShared?.entry.endpointId ?? null;
      if (membersId !== endpointId) related.push([endpointId, membersId]);
    }
    return { related: related.length > 0 ? related : undefined };
  }

  async #settle(
    memberId: string,
    source: DeviceAddress,
    translate?: (device: Device) => Promise<Pick<SharedEntry, 'related'>>,
  ): Promise<StoredDevice[]> {
    for (let moves = 0; moves < MOST_MOVES; moves++) {
      // The items are read before the share. A write that finds its item unchanged then never undoes a newer decision.
      const items = await Promise.all(
        [source.deviceId, aliasOf(source)].map((deviceId) => this.#item({ userId: memberId, deviceId })),
      );
      const access = await this.access(memberId, source);
      const move = await this.#nextMove(items, source, access, access && (await translate?.(access.device)));
      if (!move)
        return items.flatMap(({ stored, entry }) =>
          stored && isEntryOf(entry, source)
            ? entryView(stored, entry, entry.hasEnded ? undefined : access?.stored.document)
            : [],
        );
      if (!sameJson(move.entry.related, move.item.entry?.related))
        await this.#settleLater(memberId, source, move);
      await this.#make(move);
    }
    throw new Error(`A shared-device entry changed under ${MOST_MOVES} writes in a row`);
  }

  /**
   * The related ids come from other items, so they may be out of date by the time that their write lands. And a report
   * of an entry that is in use may meanwhile move a cursor past that write, so the device is announced again.
   */
  #settleLater(memberId: string, source: DeviceAddress, { item }: Move): Promise<void> {
    const { jobs, clock } = this.#deps;
    const about = { ...source, memberIds: [memberId], changeId: randomUUID() };
    const since = item.entry && !item.entry.hasEnded ? clock.now() - 1 : undefined;
    return jobs.relay(about, { at: clock.now() + SHARES_SETTLE_IN, since });
  }

  async #sharedSince(memberId: string, { userId, deviceId }: DeviceAddress): Promise<number | undefined> {
    return sharedSince(await this.#deps.shares.read({ ownerId: userId, memberId }), deviceId);
  }

  async #item(address: DeviceAddress): Promise<MemberItem> {
    const stored = await this.#deps.devices.read(address);
    return { ...address, stored, entry: stored && entryOf(stored.document) };
  }

  async #nextMove(
    items: MemberItem[],
    source: DeviceAddress,
    access?: Access,
    ids?: Pick<SharedEntry, 'related'>,
  ): Promise<Move | undefined> {
    const active = items
      .flatMap((item) =>
        isEntryOf(item.entry, source) && !item.entry.hasEnded ? { item, entry: item.entry } : [],
      )
      .sort((a, b) => a.entry.takenAt - b.entry.takenAt);
    // Two writers may each have found a different id free. The older entry stays.
    const displaced = active.find(({ item }) => !activeEntry(item.stored?.document ?? NO_RECORD));
    const surplus = displaced ?? active[access ? 1 : 0];
    if (surplus) return { ...surplus, entry: { ...surplus.entry, hasEnded: true } };
    if (!access) return undefined;

    const basis = { sharedAt: access.sharedAt, sourceSequence: access.stored.document.sequence, ...ids };
    const [kept] = active;
    if (kept) {
      const entry = { ...kept.entry, ...basis };
      const isCurrent = !isOutdated(kept.entry, access) && sameJson(entry.related, kept.entry.related);
      return isCurrent ? undefined : { ...kept, entry };
    }
    for (const item of items) {
      const isAlias = item.deviceId !== source.deviceId;
      const endpointId = isAlias ? item.deviceId : access.device.endpoint.endpointId;
      if (item.stored?.document.device?.endpoint.endpointId === endpointId) continue;
      const isReturning = isEntryOf(item.entry, source) && item.entry.endpointId === endpointId;
      if (!isAlias && !isReturning && (await this.reservedId(item.userId, item.stored))) continue;
      const { userId: ownerId, deviceId } = source;
      const takenAt = this.#deps.clock.now();
      return { item, entry: { ownerId, deviceId, endpointId, takenAt, ...basis } };
    }
    return undefined;
  }

  /** Writes an entry, unless the item's entry or own device has changed since it was read. */
  async #make({ item, entry }: Move): Promise<void> {
    const before = item.stored?.document ?? NO_RECORD;
    const passed = [
      ...(item.stored?.cursors.values() ?? []),
      item.entry?.sequence ?? 0,
      entry.sourceSequence,
    ];
    await this.#deps.devices.annotate(item, item.stored, (record, now) =>
      record.definedSequence === before.definedSequence && entryOf(record)?.sequence === item.entry?.sequence
        ? withEntry(record, { ...entry, sequence: Math.max(now, Math.max(...passed) + 1) })
        : undefined,
    );
  }
}
