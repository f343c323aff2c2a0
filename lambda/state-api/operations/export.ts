import { formatTime } from '../../../protocol/alexa/time.ts';
import { firstThatFit } from '../../../protocol/fit.ts';
import type { UserExport } from '../../../protocol/maker/state-api.ts';
import type { StoredDevice } from '../../devices/cursors.ts';
import { deviceIdOf } from '../../devices/device-store.ts';
import { deviceIdsOf } from '../../devices/households/share.ts';
import { entryView } from '../../devices/households/shared-entry.ts';
import { lastFailuresOf } from '../../devices/last-failures.ts';
import type { LateCommand } from '../../devices/late-commands.ts';
import { entryOf } from '../../devices/record.ts';
import { bindingsOf } from '../../grants/bindings.ts';
import { liveGrants } from '../../grants/grant.ts';
import type { Item } from '../../platform/aws/item.ts';
import { RECEIPT_PREFIX, userPartition } from '../../platform/keys.ts';
import type { Context } from './context.ts';
import { describe, MAX_PAGE_BYTES } from './devices.ts';
import { describeGrant } from './users.ts';

// A user's export, for a request under privacy law. Each member is picked by name, so that nothing which is stored
// later can bring a token or another user's id into it.

const timeOf = (time: number | undefined): string | undefined => (time ? formatTime(time) : undefined);

/** @param after The `next` of the page before. Pages differ only in their `devices`. */
export async function exportUser(context: Context, userId: string, after = ''): Promise<object> {
  const { links, devices, households, receipts, telemetry } = context;
  const userLinks = await links.read(userId);
  const [items, receiptItems, given, received] = await Promise.all([
    devices.list(userId),
    receipts.list<LateCommand | null>(userPartition(userId), RECEIPT_PREFIX),
    households.list(userId, userLinks, 'members'),
    households.list(userId, userLinks, 'owners'),
  ]);
  const user: Omit<UserExport, 'devices'> = {
    userId,
    linked: liveGrants(userLinks).length > 0,
    grants: userLinks.grants.map(describeGrant),
    deletedAt: timeOf(userLinks.deletedAt),
    lastDirectiveAt: timeOf(userLinks.missingGrantAt),
    amazonAccounts: bindingsOf(userLinks).map(({ account, at }) => ({
      digest: account,
      linkedAt: formatTime(at),
    })),
    shares: [
      ...given.map(({ share }) => ({ role: 'owner' as const, deviceIds: deviceIdsOf(share) })),
      ...received.map(() => ({ role: 'member' as const })),
    ],
    receipts: receiptItems.map(describeReceipt),
  };
  const all = items
    .map(describeItem)
    .filter(({ deviceId }) => deviceId > after)
    .sort((a, b) => (a.deviceId < b.deviceId ? -1 : 1));
  const page = firstThatFit(all, MAX_PAGE_BYTES);
  telemetry.info('User exported', { userId });
  return { ...user, devices: page, next: page.length < all.length ? page.at(-1)?.deviceId : undefined };
}

function describeItem(stored: StoredDevice): { readonly deviceId: string; readonly [name: string]: unknown } {
  const { document: record } = stored;
  const deviceId = deviceIdOf(stored);
  const entry = entryOf(record);
  return {
    deviceId,
    device: record.device ? describe(deviceId, record) : undefined,
    removedAt: record.device ? undefined : timeOf(record.definedSequence),
    earlierValues: record.journal.flatMap(({ before, sequence }) =>
      before.samples.flatMap(([key, sample]) =>
        sample ? { key, value: sample.value, replacedAt: formatTime(sequence) } : [],
      ),
    ),
    ...lastFailuresOf(record),
    shared: entry && {
      since: formatTime(entry.sharedAt),
      hasEnded: entry.hasEnded ?? false,
      ...lastFailuresOf(entryView(stored, entry).document),
    },
  };
}

function describeReceipt({
  key,
  document,
  expiresAt = 0,
}: Item<LateCommand | null>): UserExport['receipts'][number] {
  const [kind = ''] = key.sort.slice(RECEIPT_PREFIX.length).split('#');
  const { expectation, outcome } = (kind === 'command' && document) || {};
  return {
    kind,
    expiresAt: formatTime(expiresAt),
    desired: expectation && Object.fromEntries(expectation.desired),
    state: outcome && Object.fromEntries(outcome.state),
    error: outcome?.error?.type,
  };
}
