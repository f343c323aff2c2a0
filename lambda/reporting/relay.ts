import { copyOf } from '../../protocol/alexa/messages.ts';
import { addressOf, type DeviceStore, type RelayMessage } from '../devices/device-store.ts';
import type { Households } from '../devices/households/households.ts';
import type { Seats } from '../devices/households/seats.ts';
import { liveGrants } from '../grants/grant.ts';
import type { LinkStore } from '../grants/link-store.ts';
import { kindOfEvent, type OneOffMessage } from '../outbox/message.ts';
import type { Outbox } from '../outbox/outbox.ts';
import type { Clock } from '../platform/clock.ts';
import { applyCarried, isUnapplied } from './carried-update.ts';

export interface RelayDependencies {
  readonly devices: DeviceStore;
  readonly households: Households;
  readonly seats: Seats;
  readonly links: LinkStore;
  readonly outbox: Outbox;
  readonly clock: Clock;
}

/** Passes news of an owner's device on to one member's grants, if the device is shared with them. */
export async function relay(deps: RelayDependencies, job: RelayMessage): Promise<void> {
  const { userId: memberId, ownerId, deviceId, changeId, update, event, since } = job;
  const source = { userId: ownerId, deviceId };
  if (event) return relayEvent(deps, job, event);
  if (update && isUnapplied(await deps.devices.read(source), update, deps.clock))
    await applyCarried(deps, source, update);
  await deps.households.announce(memberId, source, changeId, since);
}

async function relayEvent(
  { seats, links, outbox }: RelayDependencies,
  { id, userId, ownerId, deviceId, changeId }: RelayMessage,
  { message, receipt, happenedAt, receivedAt }: NonNullable<RelayMessage['event']>,
): Promise<void> {
  const [views, held] = await Promise.all([
    seats.settle(userId, { userId: ownerId, deviceId }),
    links.read(userId),
  ]);
  const view = views.find(({ asSeat }) => asSeat?.tenure && asSeat.seat.sharedAt <= receivedAt);
  if (!view?.asSeat) return;
  const { seat, tenure } = view.asSeat;
  const owed = liveGrants(held).filter(({ linkedAt }) => linkedAt <= receivedAt);
  await outbox.send(
    owed.map(
      (grant): OneOffMessage => ({
        kind: kindOfEvent(message.event.header),
        id,
        ...addressOf(userId, view),
        grantId: grant.id,
        changeId,
        message: copyOf(message, seat.endpointId),
        receipt,
        happenedAt,
        tenure,
      }),
    ),
  );
}
