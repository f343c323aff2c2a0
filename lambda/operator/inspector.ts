import { propertiesOf } from '../../protocol/alexa/properties.ts';
import { formatTime } from '../../protocol/alexa/time.ts';
import {
  cursorName,
  cursorOf,
  EVERYTHING,
  hasChangedSince,
  hasUndelivered,
  type StoredDevice,
} from '../devices/cursors.ts';
import { addressOf, type DeviceStore, deviceIdOf } from '../devices/device-store.ts';
import type { Households } from '../devices/households/households.ts';
import { deviceIdsOf, type Pair, type Share, sharedSince } from '../devices/households/share.ts';
import type { SharedEntries } from '../devices/households/shared-entries.ts';
import { entryView, isEntryOf, sourceOf } from '../devices/households/shared-entry.ts';
import { lastFailuresOf } from '../devices/last-failures.ts';
import { activeEntry, entryOf } from '../devices/record.ts';
import {
  type Grant,
  grantsWithTokens,
  hasWorkingGrant,
  isImported,
  type Links,
  liveGrants,
  NO_LINKS,
  statusOf,
} from '../grants/grant.ts';
import type { LinkStore } from '../grants/link-store.ts';
import type { MessageStore } from '../outbox/message-store.ts';
import type { Clock } from '../platform/clock.ts';
import { forEachConcurrently } from '../platform/concurrency.ts';
import type { InspectRequest } from './contract.ts';
import type {
  DeliveryStatus,
  InspectedDevice,
  InspectedGrant,
  InspectedValue,
  Inspection,
} from './inspection.ts';

interface Dependencies {
  readonly deploymentName: string;
  readonly links: LinkStore;
  readonly devices: DeviceStore;
  readonly sharedEntries: SharedEntries;
  readonly households: Households;
  readonly messageStore: MessageStore;
  readonly clock: Clock;
}

type Undelivered = NonNullable<DeliveryStatus['owed']>;

const timeOf = (time: number | undefined): string | undefined => (time ? formatTime(time) : undefined);

/** Describes one user's grants, shares and devices from what is stored. It writes nothing. */
export class Inspector {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  async inspect({ userId, deviceId }: InspectRequest): Promise<Inspection> {
    const { deploymentName, links, devices, households, clock } = this.#deps;
    const [userLinks, items] = await Promise.all([links.read(userId), devices.list(userId)]);
    const [members, owners] = await Promise.all([
      households.list(userId, userLinks, 'members'),
      households.list(userId, userLinks, 'owners'),
    ]);
    const all: StoredDevice[] = [];
    await forEachConcurrently(items, async (item) => all.push(...(await this.#devicesOn(userId, item))));
    await forEachConcurrently(owners, async (pair) => all.push(...(await this.#withoutEntries(pair, items))));
    const found: InspectedDevice[] = [];
    await forEachConcurrently(all, async (stored) => {
      const ids = [deviceIdOf(stored), stored.asShared?.entry.deviceId, endpointIdOf(stored)];
      if (deviceId !== undefined && !ids.includes(deviceId)) return;
      const device = await this.#describe(userId, stored, userLinks);
      if (deviceId !== undefined || stored.document.device || device.reports.some(({ owed }) => owed))
        found.push(device);
    });
    return {
      userId,
      time: formatTime(clock.now()),
      status: userLinks === NO_LINKS && items.length === 0 ? 'unknown' : statusOfUser(userLinks),
      lastDirectiveAt: hasWorkingGrant(userLinks) ? undefined : timeOf(userLinks.missingGrantAt),
      grants: userLinks.grants.map(describeGrant),
      members: members.map(({ memberId, share }) => ({ memberId, deviceIds: deviceIdsOf(share) })),
      memberOf: owners.map(({ ownerId, share }) => ({ ownerId, deviceIds: deviceIdsOf(share) })),
      devices: found.sort((a, b) => orderOf(a).localeCompare(orderOf(b), 'en')),
      logs: {
        groups: ['directive', 'ingest', 'reporter'].map(
          (each) => `/alexa-smart-home/${deploymentName}/${each}`,
        ),
        query: logQuery(userId, deviceId, found),
      },
    };
  }

  /** The user's own device on this item, and the shared one. */
  async #devicesOn(userId: string, item: StoredDevice): Promise<StoredDevice[]> {
    const entry = entryOf(item.document);
    const own = item.document.sequence > 0 ? [item] : [];
    if (!entry) return own;
    if (entry.hasEnded) return [...own, entryView(item, entry)];
    const access = await this.#deps.sharedEntries.access(userId, sourceOf(entry));
    // The share may have ended before the reporter has ended its entry. The entry is shown as it is about to be.
    const shown = access ? entry : { ...entry, sequence: this.#deps.clock.now() };
    return [...own, entryView(item, shown, access?.stored.document)];
  }

  /** Shared devices that the reporter has yet to give an entry. They are shown as if their endpoint ids were free. */
  async #withoutEntries(
    { ownerId, share }: Pair & { share: Share },
    items: readonly StoredDevice[],
  ): Promise<StoredDevice[]> {
    const { devices, clock } = this.#deps;
    return (await devices.list(ownerId)).flatMap((stored) => {
      const [deviceId, { document }] = [deviceIdOf(stored), stored];
      const sharedAt = sharedSince(share, deviceId);
      const hasEntry = items.some((item) =>
        isEntryOf(activeEntry(item.document), { userId: ownerId, deviceId }),
      );
      if (!document.device || sharedAt === undefined || hasEntry) return [];
      const { endpointId } = document.device.endpoint;
      const times = {
        sharedAt,
        takenAt: clock.now(),
        sequence: clock.now(),
        sourceSequence: document.sequence,
      };
      return entryView(
        { ...stored, cursors: new Map() },
        { ownerId, deviceId, endpointId, ...times },
        document,
      );
    });
  }

  async #describe(userId: string, stored: StoredDevice, userLinks: Links): Promise<InspectedDevice> {
    const entry = stored.asShared?.entry;
    const statusFor = async (grant: Grant): Promise<DeliveryStatus> => {
      const undelivered = undeliveredTo(grant, stored);
      return {
        grantId: grant.id,
        toldUpTo: hasGap(grant) ? undefined : timeOf(stored.cursors.get(cursorName(grant.id))),
        owed: undelivered && { ...undelivered, why: await this.#whyUndelivered(userId, stored, grant) },
      };
    };
    return {
      deviceId: entry?.deviceId ?? deviceIdOf(stored),
      ownerId: entry?.ownerId,
      endpointId: endpointIdOf(stored),
      friendlyName: stored.document.device?.endpoint.friendlyName,
      values: valuesOf(stored),
      ...lastFailuresOf(stored.document),
      reports: await Promise.all(grantsWithTokens(userLinks).map(statusFor)),
    };
  }

  async #whyUndelivered(userId: string, stored: StoredDevice, grant: Grant): Promise<Undelivered['why']> {
    const { messageStore } = this.#deps;
    if (grant.suspension) return 'suspended';
    const job = { kind: 'device', ...addressOf(userId, stored), grantId: grant.id };
    if (await messageStore.isDeferred(grant.region, job)) return 'gateway-failing';
    const isPausing = grant.lease !== undefined && grant.lease.holder === undefined;
    return isPausing || (await messageStore.isDeferred('LWA', job)) ? 'lwa-failing' : 'queued';
  }
}

const orderOf = ({ ownerId = '', deviceId }: InspectedDevice): string => `${ownerId}\n${deviceId}`;

const endpointIdOf = ({ document }: StoredDevice): string | undefined =>
  document.device?.endpoint.endpointId ?? document.removedAs?.at(-1);

function statusOfUser(userLinks: Links): Inspection['status'] {
  if (hasWorkingGrant(userLinks)) return 'linked';
  if (liveGrants(userLinks).length > 0) return 'suspended';
  return userLinks.deletedAt || userLinks.grants.some(({ closing }) => closing)
    ? 'being-erased'
    : 'not-linked';
}

function describeGrant(grant: Grant): InspectedGrant {
  const { id, region, suspension } = grant;
  return {
    id,
    region,
    status: grant.closing ? 'closing' : statusOf(grant),
    linkedAt: formatTime(grant.linkedAt),
    imported: isImported(grant),
    tokenExpiresAt: timeOf(grant.tokens?.expiresAt),
    endedAt: timeOf(grant.endedAt),
    endReason: grant.endReason,
    login: grant.login,
    suspension: suspension && {
      since: formatTime(suspension.since),
      reason: suspension.reason,
      nextProbeAt: formatTime(suspension.nextProbeAt),
    },
  };
}

function valuesOf({ document: { device, samples } }: StoredDevice): InspectedValue[] {
  return Array.from(device ? propertiesOf(device).values() : [], ({ key, proactivelyReported }) => {
    const {
      value = null,
      observedAt = 0,
      source = 'default',
    } = samples.find((each) => each.key === key) ?? {};
    return {
      key,
      value,
      time: timeOf(observedAt),
      source: observedAt ? source : 'default',
      proactivelyReported,
    };
  });
}

/** A suspended grant's reports are dropped, and made up for when it works again. */
const hasGap = (grant: Grant): boolean => grant.suspension !== undefined;

function undeliveredTo(grant: Grant, stored: StoredDevice): Omit<Undelivered, 'why'> | undefined {
  const { device, samples, definedSequence } = stored.document;
  const needsAll = hasGap(grant);
  if (!(needsAll ? hasChangedSince(stored, EVERYTHING) : hasUndelivered(stored, grant))) return undefined;
  if (!device || grant.closing) return { what: 'removal', keys: [] };
  if (needsAll) return { what: 'everything', keys: [] };
  const cursor = cursorOf(stored, grant);
  const keys = samples
    .filter(({ key, sequence }) => sequence > cursor && propertiesOf(device).get(key)?.proactivelyReported)
    .map(({ key }) => key);
  return { what: definedSequence > cursor ? 'definition' : 'state', keys };
}

/** A shared device's posts are logged under its owner, and its reports under the member. */
function logQuery(userId: string, deviceId: string | undefined, found: readonly InspectedDevice[]): string {
  const is = (field: string, id: string): string => `${field} = ${JSON.stringify(id)}`;
  const aboutUser = ['userId', 'actorId', 'memberId'].map((field) => is(field, userId));
  const underOwner = (deviceId === undefined ? [] : found).flatMap(({ ownerId, deviceId: id }) =>
    ownerId === undefined ? [] : `(${is('userId', ownerId)} and ${is('deviceId', id)})`,
  );
  return `filter ${[...aboutUser, ...underOwner].join(' or ')} | sort @timestamp desc`;
}
