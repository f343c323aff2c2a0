import type { Key } from './aws/item.ts';
import { digest } from './digest.ts';

// The keys of both tables, or their prefixes. An id is always the whole rest of its attribute, so no character in it is special.

export const USER_PREFIX = 'user#';
export const DEVICE_PREFIX = 'device#';
export const MEMBER_PREFIX = 'member#';
export const RECEIPT_PREFIX = 'receipt#';
export const DESIRED_PREFIX = 'desired#';
export const MESSAGE_PREFIX = 'message#';

export const userPartition = (userId: string): string => USER_PREFIX + userId;

const ofUser = (userId: string, sort: string): Key => ({ partition: userPartition(userId), sort });

export const linksKey = (userId: string): Key => ofUser(userId, 'links');
/** The device quota, under its stored name. */
export const quotaKey = (userId: string): Key => ofUser(userId, 'roster');
export const deviceKey = (userId: string, deviceId: string): Key => ofUser(userId, DEVICE_PREFIX + deviceId);

export const shareKey = (ownerId: string, memberId: string): Key => ofUser(ownerId, MEMBER_PREFIX + memberId);

/** Who owns an exclusive device id or a thing. */
export const ownerKey = (claim: string): Key => ({ partition: `owner#${claim}`, sort: 'owner' });

/** What a command has written to a shadow of this thing. */
export const desiredKey = (thing: string, commandId: string): Key => ({
  partition: `thing#${thing}`,
  sort: DESIRED_PREFIX + commandId,
});

/** In the grants table. `account` is a digest of Alexa's user id. */
export const alexaAccountKey = (account: string): Key => ({ partition: `alexa#${account}`, sort: 'account' });

/** In the grants table. The link monitor's role may use no other partition. */
export const MONITOR_PARTITION = 'monitor';
export const testLinkKey = (name: string): Key => ({ partition: MONITOR_PARTITION, sort: `link#${name}` });

/**
 * The stored names of the partitions in which messages wait: for the queue, for their time, or for one of Amazon's
 * services.
 */
export const MESSAGE_PARTITIONS = {
  overflow: 'parked',
  scheduled: 'later',
  deferredFor: (service: string): string => `held#${service}`,
} as const;

/** When a service was last found to be down. */
export const outageKey = (service: string): Key => ({
  partition: MESSAGE_PARTITIONS.deferredFor(service),
  sort: 'outage',
});

/** Remembers for a while that a command or a momentary event happened, so that it counts once. */
export function receiptKey(userId: string, deviceId: string, kind: 'command' | 'event', id: string): Key {
  return ofUser(userId, `${RECEIPT_PREFIX}${kind}#${digest(deviceId, id)}`);
}

/** The user's last pull for a directive. It is among the receipts, so that it is erased with them. */
export const lastPullKey = (userId: string): Key => ofUser(userId, `${RECEIPT_PREFIX}pull`);
