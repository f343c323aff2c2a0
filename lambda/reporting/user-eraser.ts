import { DAY, SECOND } from '../../protocol/durations.ts';
import type { DeviceAddress } from '../../protocol/maker/ids.ts';
import { isOwedChanges, type StoredDevice } from '../devices/cursors.ts';
import { addressOf, type DeviceStore } from '../devices/device-store.ts';
import type { Households } from '../devices/households/households.ts';
import type { Seats } from '../devices/households/seats.ts';
import { isNewerThan, isPresent, type Registry } from '../devices/registry.ts';
import type { Roster } from '../devices/roster.ts';
import { queueChores } from '../grants/chores.ts';
import { ERASED_WITHIN, type Grant, resyncTimeOf, withResync } from '../grants/grant.ts';
import type { LinkStore } from '../grants/link-store.ts';
import type { EraseMessage, Queued } from '../outbox/message.ts';
import type { Outbox } from '../outbox/outbox.ts';
import type { Table } from '../platform/aws/table.ts';
import type { Clock } from '../platform/clock.ts';
import { forEachConcurrently } from '../platform/concurrency.ts';
import { CALLS_LAND_WITHIN } from '../platform/fallback.ts';
import { RECEIPT_PREFIX, userPartition } from '../platform/keys.ts';
import type { Telemetry } from '../platform/telemetry.ts';
import { NotYet, RetryLater } from './retry-later.ts';

interface Dependencies {
  readonly devices: DeviceStore;
  readonly registry: Registry;
  readonly seats: Seats;
  readonly households: Households;
  readonly roster: Roster;
  readonly table: Table;
  readonly links: LinkStore;
  readonly outbox: Outbox;
  readonly clock: Clock;
  readonly telemetry: Telemetry;
}

/** The second half of deleting a user. A link or a device that came after the request stays. */
export class UserEraser {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  async erase({ id, userId, queuedAt, since = queuedAt }: Queued<EraseMessage>): Promise<void> {
    const { devices, registry, seats, households, roster, table, links, outbox, clock, telemetry } =
      this.#deps;
    const held = await links.read(userId);
    const isStillNamed = await households.endAll(userId, held, id, since);
    const all = await seats.withOwn(userId);
    const isClosed = ({ closing, closedAt = 0 }: Grant): boolean => closing === true && closedAt <= since;
    const grants = held.grants.filter(({ tokens }) => tokens);
    const about = (stored: StoredDevice): DeviceAddress & { changeId: string } => ({
      ...addressOf(userId, stored),
      changeId: id,
    });
    const isLater = (stored: StoredDevice): boolean =>
      isNewerThan(stored.document, since) || stored.asSeat?.tenure !== undefined;
    const earlier = all.filter((stored) => !isLater(stored));

    // A pull that was under way may have stored these after the request had listed the devices.
    const stragglers = earlier.filter(isPresent);
    const memberIds = held.members?.map((member) => member.userId) ?? [];
    await forEachConcurrently(stragglers, (seen) =>
      registry.remove({ ...about(seen), grants, memberIds, seen, knownAt: since }),
    );
    // A repeat of the request gives a later date to what this one removed.
    const removed = all.filter(
      (stored) => !isLater(stored) || (!isPresent(stored) && stored.document.definedSequence <= queuedAt),
    );
    const untold = removed.filter((stored) => grants.some((grant) => isOwedChanges(stored, grant)));
    // The request itself queues nothing for a seat that ended before a grant was imported.
    await forEachConcurrently(untold, (stored) => devices.wakeOwed(about(stored), stored, grants));
    const isWaiting = untold.length > 0 || (removed.length > 0 && grants.some(resyncTimeOf));
    if (stragglers.length > 0 || (isWaiting && clock.now() - queuedAt < ERASED_WITHIN))
      throw new RetryLater('Alexa has yet to hear that the devices are gone');
    if (held.grants.some(isClosed)) await outbox.send([{ kind: 'notice', id, userId, type: 'unlinked' }]);
    // Until then, only the records of the removed devices keep an earlier write from bringing one back.
    if (clock.now() < queuedAt + CALLS_LAND_WITHIN) throw new NotYet(queuedAt + CALLS_LAND_WITHIN);

    const receipts = await table.list(userPartition(userId), RECEIPT_PREFIX);
    // Both kinds expire a day after they began.
    const expired = receipts.filter(({ expiresAt = 0 }) => expiresAt <= since + DAY + SECOND);
    // A device and a seat may be on one item.
    const kept = new Set(all.filter(isLater).map(({ key }) => key.sort));
    const unused = earlier.filter(({ key, asSeat }) => !asSeat && !kept.has(key.sort));
    await forEachConcurrently([...unused, ...expired], (item) => table.delete(item));
    await roster.deleteIfUnusedSince(userId, queuedAt);
    const left = await links.update(userId, (current) => {
      const { deletedAt = 0 } = current;
      const others = current.grants.filter((grant) => !isClosed(grant));
      // A later deletion has an erasure of its own.
      const after = { ...current, grants: others, deletedAt: deletedAt > since ? deletedAt : undefined };
      return current.grants.some(isClosed) ? withResync(after, clock.now()) : after;
    });
    await queueChores(outbox, userId, left);
    // The review of each ended share takes its name off.
    if (isStillNamed) throw new NotYet(clock.now() + CALLS_LAND_WITHIN);
    await links.deleteIfEmpty(userId);
    telemetry.info('User erased', { userId });
  }
}
