import { propertiesOf } from '../../protocol/alexa/properties.ts';
import { formatTime } from '../../protocol/alexa/time.ts';
import {
  cursorOf,
  EVERYTHING,
  hasChangedSince,
  isOwedChanges,
  type StoredDevice,
  takenMark,
} from '../devices/cursors.ts';
import { addressOf, type DeviceStore, deviceIdOf } from '../devices/device-store.ts';
import type { Households } from '../devices/households/households.ts';
import { isSeatOf, seatView, sourceOf } from '../devices/households/seat.ts';
import type { Seats } from '../devices/households/seats.ts';
import { deviceIdsOf, type Pair, type Share, sharedSince } from '../devices/households/share.ts';
import { heldSeat } from '../devices/record.ts';
import { type Grant, hasWorkingGrant, type Links, liveGrants, NO_LINKS, statusOf } from '../grants/grant.ts';
import type { LinkStore } from '../grants/link-store.ts';
import type { Shelves } from '../outbox/shelves.ts';
import type { Clock } from '../platform/clock.ts';
import { forEachConcurrently } from '../platform/concurrency.ts';
import type { InspectRequest } from './contract.ts';
import { isImported } from './import-rules.ts';
import type { InspectedDevice, InspectedGrant, InspectedValue, Inspection, Standing } from './inspection.ts';

interface Dependencies {
  readonly deploymentName: string;
  readonly links: LinkStore;
  readonly devices: DeviceStore;
  readonly seats: Seats;
  readonly households: Households;
  readonly shelves: Shelves;
  readonly clock: Clock;
}

type Owed = NonNullable<Standing['owed']>;

const timeOf = (time: number | undefined): string | undefined => (time ? formatTime(time) : undefined);

/** Tells one customer's story from what is stored anyway. It writes nothing. */
export class Inspector {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  async inspect({ userId, deviceId }: InspectRequest): Promise<Inspection> {
    const { deploymentName, links, devices, households, clock } = this.#deps;
    const [held, slots] = await Promise.all([links.read(userId), devices.list(userId)]);
    const [members, owners] = await Promise.all([
      households.list(userId, held, 'members'),
      households.list(userId, held, 'owners'),
    ]);
    const all: StoredDevice[] = [];
    await forEachConcurrently(slots, async (slot) => all.push(...(await this.#devicesOn(userId, slot))));
    await forEachConcurrently(owners, async (pair) => all.push(...(await this.#unseated(pair, slots))));
    const found: InspectedDevice[] = [];
    await forEachConcurrently(all, async (stored) => {
      const ids = [deviceIdOf(stored), stored.asSeat?.seat.deviceId, endpointIdOf(stored)];
      if (deviceId !== undefined && !ids.includes(deviceId)) return;
      const device = await this.#describe(userId, stored, held);
      if (deviceId !== undefined || stored.document.device || device.reports.some(({ owed }) => owed))
        found.push(device);
    });
    return {
      userId,
      time: formatTime(clock.now()),
      status: held === NO_LINKS && slots.length === 0 ? 'unknown' : statusOfUser(held),
      lastDirectiveAt: hasWorkingGrant(held) ? undefined : timeOf(held.missingGrantAt),
      grants: held.grants.map(describeGrant),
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
  async #devicesOn(userId: string, slot: StoredDevice): Promise<StoredDevice[]> {
    const { seat, sequence } = slot.document;
    const own = sequence > 0 ? [slot] : [];
    if (!seat) return own;
    if (seat.hasEnded) return [...own, seatView(slot, seat)];
    const access = await this.#deps.seats.access(userId, sourceOf(seat));
    // The seat of a share that has just ended is shown as it is about to be.
    const shown = access ? seat : { ...seat, sequence: this.#deps.clock.now() };
    return [...own, seatView(slot, shown, access?.stored.document)];
  }

  /** Shared devices whose news the reporter has yet to pass on, as they are about to be if their ids are free. */
  async #unseated(
    { ownerId, share }: Pair & { share: Share },
    slots: readonly StoredDevice[],
  ): Promise<StoredDevice[]> {
    const { devices, clock } = this.#deps;
    return (await devices.list(ownerId)).flatMap((stored) => {
      const [deviceId, { document }] = [deviceIdOf(stored), stored];
      const sharedAt = sharedSince(share, deviceId);
      const isSeated = slots.some((slot) => isSeatOf(heldSeat(slot.document), { userId: ownerId, deviceId }));
      if (!document.device || sharedAt === undefined || isSeated) return [];
      const { endpointId } = document.device.endpoint;
      const times = {
        sharedAt,
        takenAt: clock.now(),
        sequence: clock.now(),
        sourceSequence: document.sequence,
      };
      return seatView({ ...stored, marks: new Map() }, { ownerId, deviceId, endpointId, ...times }, document);
    });
  }

  async #describe(userId: string, stored: StoredDevice, held: Links): Promise<InspectedDevice> {
    const seat = stored.asSeat?.seat;
    const standing = async (grant: Grant): Promise<Standing> => {
      const owed = owedTo(grant, stored);
      return {
        grantId: grant.id,
        toldUpTo: hasGap(grant) ? undefined : timeOf(stored.marks.get(takenMark(grant.id))),
        owed: owed && { ...owed, why: await this.#whyOwed(userId, stored, grant) },
      };
    };
    return {
      deviceId: seat?.deviceId ?? deviceIdOf(stored),
      ownerId: seat?.ownerId,
      endpointId: endpointIdOf(stored),
      friendlyName: stored.document.device?.endpoint.friendlyName,
      values: valuesOf(stored),
      reports: await Promise.all(held.grants.filter(({ tokens }) => tokens).map(standing)),
    };
  }

  async #whyOwed(userId: string, stored: StoredDevice, grant: Grant): Promise<Owed['why']> {
    const { shelves } = this.#deps;
    if (grant.suspension) return 'suspended';
    const wake = { kind: 'device', ...addressOf(userId, stored), grantId: grant.id };
    if (await shelves.isHeld(grant.region, wake)) return 'gateway-failing';
    const isPausing = grant.lease !== undefined && grant.lease.holder === undefined;
    return isPausing || (await shelves.isHeld('LWA', wake)) ? 'lwa-failing' : 'queued';
  }
}

const orderOf = ({ ownerId = '', deviceId }: InspectedDevice): string => `${ownerId}\n${deviceId}`;

const endpointIdOf = ({ document }: StoredDevice): string | undefined =>
  document.device?.endpoint.endpointId ?? document.removedAs?.at(-1);

function statusOfUser(held: Links): Inspection['status'] {
  if (hasWorkingGrant(held)) return 'linked';
  if (liveGrants(held).length > 0) return 'suspended';
  return held.deletedAt || held.grants.some(({ closing }) => closing) ? 'being-erased' : 'not-linked';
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

function owedTo(grant: Grant, stored: StoredDevice): Omit<Owed, 'why'> | undefined {
  const { device, samples, definedSequence } = stored.document;
  const isOwedAll = hasGap(grant);
  if (!(isOwedAll ? hasChangedSince(stored, EVERYTHING) : isOwedChanges(stored, grant))) return undefined;
  if (!device || grant.closing) return { what: 'removal', keys: [] };
  if (isOwedAll) return { what: 'everything', keys: [] };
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
