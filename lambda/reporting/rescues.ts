import { HOUR } from '../../protocol/durations.ts';
import { sameJson } from '../../protocol/json.ts';
import { EVERYTHING } from '../devices/cursors.ts';
import type { DeviceStore } from '../devices/device-store.ts';
import type { ExpectationMessage, LateCommands } from '../devices/late-commands.ts';
import type { StateMessage } from '../devices/merge.ts';
import { updateFrom } from '../devices/outcome.ts';
import { sampleOf } from '../devices/record.ts';
import type { AccessTokens } from '../grants/access-tokens.ts';
import { queueChores } from '../grants/chores.ts';
import { findGrant } from '../grants/grant.ts';
import type { LinkStore } from '../grants/link-store.ts';
import { InvalidGrant } from '../grants/lwa.ts';
import type { ChoreMessage } from '../outbox/message.ts';
import type { Outbox } from '../outbox/outbox.ts';
import type { Clock } from '../platform/clock.ts';
import { CALLS_LAND_WITHIN } from '../platform/fallback.ts';
import { applyCarried } from './carried-update.ts';

// Work that another invocation could not finish, and that no client would try again.

export interface RescueDependencies {
  readonly links: LinkStore;
  readonly outbox: Outbox;
  readonly devices: DeviceStore;
  readonly lateCommands: LateCommands;
  readonly accessTokens: AccessTokens;
  readonly clock: Clock;
}

export async function storeState(
  { devices, links, clock }: RescueDependencies,
  { userId, deviceId, update }: Omit<StateMessage, 'kind'>,
): Promise<void> {
  const address = { userId, deviceId, changeId: update.changeId };
  const { record, grants, memberIds } = await applyCarried({ devices, links }, address, update);
  // Alexa was answered without the table, as if the command's values stood.
  if (update.readings.some(({ key, value }) => !sameJson(sampleOf(record, key)?.value ?? null, value))) {
    const again = { since: EVERYTHING, at: clock.now() + CALLS_LAND_WITHIN };
    await devices.wake(address, grants, again);
    await devices.relay({ ...address, memberIds }, again);
  }
}

export async function storeExpectation(deps: RescueDependencies, message: ExpectationMessage): Promise<void> {
  const { outcome } = await deps.lateCommands.expect(message, message.expectation);
  if (outcome)
    await storeState(deps, { ...message, update: updateFrom(message, message.expectation.desired, outcome) });
}

/** A refresh that ended well has cleared its lease. Any other is made again, while LWA still takes the old token. */
export async function finishRefresh(
  { links, accessTokens, outbox, clock }: RescueDependencies,
  { userId, grantId = '' }: ChoreMessage,
  deadline: number,
  watch: () => Promise<void>,
): Promise<void> {
  const held = await links.read(userId);
  // The refresh may have ended the grant, and its process may have died just then.
  await queueChores(outbox, userId, held);
  const grant = findGrant(held, grantId);
  if (!grant?.lease) return;
  await accessTokens.get(userId, grant, { deadline, force: true, watch }).catch((error: unknown) => {
    // It is too late for that, or LWA has long failed. The grant's own reports will find out whether it has ended.
    const hasLongFailed = clock.now() - (grant.suspension?.since ?? Infinity) > HOUR;
    if (!(error instanceof InvalidGrant || hasLongFailed)) throw error;
  });
}
