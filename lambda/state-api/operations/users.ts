import { formatTime } from '../../../protocol/alexa/time.ts';
import type { User } from '../../../protocol/maker/state-api.ts';
import { deviceIdOf } from '../../devices/device-store.ts';
import { type Grant, grantsWithTokens, isImported, liveGrants, statusOf } from '../../grants/grant.ts';
import { forEachConcurrently } from '../../platform/concurrency.ts';
import type { Context } from './context.ts';

export async function getUser({ links }: Context, userId: string): Promise<User> {
  const userLinks = await links.read(userId);
  return {
    linked: liveGrants(userLinks).length > 0,
    grants: userLinks.grants.filter(({ closing }) => !closing).map(describeGrant),
  };
}

export function describeGrant(grant: Grant): User['grants'][number] {
  return {
    id: grant.id,
    region: grant.region,
    status: statusOf(grant),
    linkedAt: formatTime(grant.linkedAt),
    endedAt: grant.endedAt === undefined ? undefined : formatTime(grant.endedAt),
    suspendedAt: grant.suspension && formatTime(grant.suspension.since),
    reason: grant.suspension?.reason ?? grant.endReason,
    login: grant.login,
  };
}

/**
 * Closes the user's grants, and removes their devices and shares, so that the user looks erased at once. The tokens
 * stay while the reporter tries to tell Alexa that the devices are gone: see `eraseUser`.
 */
export async function deleteUser(context: Context, userId: string): Promise<void> {
  const { links, devices, registry, households, outbox, receivedAt, changeId, telemetry } = context;
  // A customer's link after the request stays. An import does not: its token is from before.
  const closes = (grant: Grant): boolean =>
    !grant.closing && (grant.linkedAt <= receivedAt || isImported(grant));
  const userLinks = await links.update(userId, (current) => ({
    ...current,
    grants: current.grants.map((grant) =>
      closes(grant) ? { ...grant, closing: true, closedAt: receivedAt } : grant,
    ),
    deletedAt: Math.max(receivedAt, current.deletedAt ?? 0),
    // An import that is under way finds its claim gone, and stores nothing.
    importingUntil: undefined,
    missingGrantAt: undefined,
    hasDevices: undefined,
  }));
  await households.endAll(userId, userLinks, changeId);
  // Household members are not told of each removal: the end of their shares already removes the devices for them.
  const audience = { grants: grantsWithTokens(userLinks), memberIds: [] };
  await forEachConcurrently(await devices.list(userId), (seen) =>
    registry.remove({ userId, deviceId: deviceIdOf(seen), changeId, ...audience, seen, knownAt: receivedAt }),
  );
  await outbox.send([{ kind: 'erase', id: changeId, userId, since: receivedAt }]);
  telemetry.info('User to be erased', { userId, changeId });
}
