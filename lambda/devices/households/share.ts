export interface Pair {
  readonly ownerId: string;
  readonly memberId: string;
}

/** What one owner shares with one member. This item alone gives access, and it is never cached. */
export interface Share {
  /** When the latest PUT arrived. Absent once it has ended. */
  readonly putAt?: number;
  readonly endedAt?: number;
  /** Since when it has covered every device. Absent if it covers only those that are listed. */
  readonly allSince?: number;
  /** The listed devices, each with the start of its share period. */
  readonly listed: readonly (readonly [deviceId: string, since: number])[];
}

export const NO_SHARE: Share = { listed: [] };

export const isLive = (share: Share): boolean => share.putAt !== undefined;

/** When the device's share period began, or `undefined` if it is not shared. */
export function sharedSince({ listed, allSince }: Share, deviceId: string): number | undefined {
  return listed.find(([id]) => id === deviceId)?.[1] ?? allSince;
}

/** The ids of the shared devices, or `undefined` if all of the owner's are shared. */
export function deviceIdsOf({ listed, allSince }: Share): string[] | undefined {
  return allSince === undefined ? listed.map(([deviceId]) => deviceId) : undefined;
}

const dateOf = ({ putAt, endedAt }: Share): number => putAt ?? endedAt ?? 0;

export const ended = (current: Share, at: number): Share => ({
  listed: [],
  endedAt: Math.max(at, dateOf(current)),
});

/**
 * The share after a PUT. A PUT that a later request has overtaken can only take access away. So it never undoes a
 * removal, and its own removals count even if its clock is behind.
 */
export function covering(
  current: Share,
  deviceIds: readonly string[] | undefined,
  { arrivedAt, now }: { arrivedAt: number; now: number },
): Share {
  const isOvertaken = dateOf(current) > arrivedAt;
  if (isOvertaken && !(deviceIds && isLive(current))) return current;
  const putAt = Math.max(arrivedAt, dateOf(current));
  if (!deviceIds) return { putAt, listed: current.listed, allSince: current.allSince ?? now };
  const kept = deviceIds.filter((id) => !isOvertaken || sharedSince(current, id) !== undefined);
  return { putAt, listed: kept.map((id) => [id, sharedSince(current, id) ?? now]) };
}
