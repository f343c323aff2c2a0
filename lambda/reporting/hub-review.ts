import { hasHubChange, type StoredDevice } from '../devices/cursors.ts';
import { addressOf, type Commit, deviceIdOf } from '../devices/device-store.ts';
import { HUB_CURSOR, offlineAt } from '../devices/hubs/connectivity.ts';
import { hubOf } from '../devices/hubs/relationships.ts';
import { type DeviceRecord, entryOf } from '../devices/record.ts';
import type { HubMessage } from '../devices/report-jobs.ts';
import { followHubs, noValueChanged } from '../devices/transitions.ts';
import { audienceOf } from '../grants/grant.ts';
import { forEachConcurrently } from '../platform/concurrency.ts';
import { ensureApplied } from './carried-update.ts';
import type { Services } from './services.ts';

type Items = ReadonlyMap<string, StoredDevice>;

/**
 * Marks the devices that others name as their hub, and brings each device into line with its hubs. A user's reviews
 * are one message group, so they never overlap.
 */
export async function reviewHubs(deps: Services, message: HubMessage): Promise<void> {
  const { devices, updater, jobs, links, table } = deps;
  const { id, userId, changedId, update, changeId = id } = message;
  if (changedId !== undefined) {
    const address = { userId, deviceId: changedId };
    const seen = await devices.read(address);
    const stored = update ? await ensureApplied(deps, address, seen, update) : seen;
    // One review covers all changes before it, so a home that is put device by device is not listed for each.
    if (stored && !hasHubChange(stored)) return;
  }
  const [list, userLinks] = await Promise.all([devices.list(userId), links.read(userId)]);
  const items: Items = new Map(list.map((item) => [deviceIdOf(item), item]));
  const named = new Map<string, number>();
  for (const { device, hubSequence = 1 } of list.map(({ document }) => document)) {
    const hubId = hubOf(device);
    if (hubId !== undefined) named.set(hubId, Math.max(hubSequence, named.get(hubId) ?? 0));
  }
  const changed = list.filter(hasHubChange);

  await forEachConcurrently(new Set([...items.keys(), ...named.keys()]), async (deviceId) => {
    const seen = items.get(deviceId);
    const target = { userId, deviceId, changeId, seen, ...audienceOf(userLinks, deviceId) };
    const namedAt = named.get(deviceId);
    const hubs = hubsAbove(deviceId, items);
    if (!namedAt && seen?.document.namedAt && isOnlyMarked(seen.document) && (await table.delete(seen)))
      return;
    const isAffected = [seen, ...hubs].some((item) => item && hasHubChange(item));
    if (!isAffected && namedAt === seen?.document.namedAt) return;
    // A member knows the hub under an id of their own, which may have come or gone.
    if (hubs[0] && hasHubChange(hubs[0])) await jobs.relay(target);
    const transition: Commit['transition'] = (record, now) =>
      record.device
        ? followHubs(withMark(record, namedAt), stateOf(hubs, record), changeId, now)
        : noValueChanged(withMark(record, namedAt));
    await updater.commit({ ...target, transition });
  });
  await forEachConcurrently(changed, (item) =>
    devices.advanceCursor(addressOf(userId, item), HUB_CURSOR, item.document.hubSequence ?? 0),
  );
}

/** The device's hub, that hub's hub, and so on. */
function hubsAbove(deviceId: string, items: Items): StoredDevice[] {
  const chain = new Set([deviceId]);
  // A Set's iterator also visits what is added meanwhile, and adding an id twice ends a circle.
  for (const id of chain) chain.add(hubOf(items.get(id)?.document.device ?? null) ?? id);
  return [...chain].slice(1).flatMap((id) => items.get(id) ?? []);
}

function stateOf(hubs: readonly StoredDevice[], device: DeviceRecord): DeviceRecord['hubs'] {
  if (hubs.length === 0) return undefined;
  const sequence = Math.max(...hubs.map(({ document }) => document.hubSequence ?? 0));
  const offline = hubs.filter(({ document }) => offlineAt(document) !== undefined);
  if (offline.length === 0) return { isOffline: false, sequence };
  // A post may be backdated, and a device may join a hub that is offline already. So an outage that is new to the
  // device dates from the last change to it or to its hubs.
  const known = new Map(device.hubs?.outages);
  const changedAt = Math.max(sequence, device.hubSequence ?? 0);
  const outages = offline.map(deviceIdOf).map((id) => [id, known.get(id) ?? changedAt] as const);
  const dates = [...offline.map(({ document }) => offlineAt(document) ?? 0), ...outages.map(([, at]) => at)];
  return { isOffline: true, offlineAt: Math.max(...dates), outages, sequence };
}

const withMark = (record: DeviceRecord, namedAt: number | undefined): DeviceRecord =>
  record.namedAt === namedAt ? record : { ...record, namedAt };

/** Whether the item was made only to mark a hub that has never been stored. */
const isOnlyMarked = (record: DeviceRecord): boolean =>
  record.sequence === 0 && record.definedAt === undefined && !entryOf(record);
