import { FRESH_FOR } from '../devices/journal.ts';
import { queueFollowUps } from '../grants/follow-ups.ts';
import { findGrant } from '../grants/grant.ts';
import { LIFETIMES } from '../outbox/message.ts';
import { ensureApplied } from './carried-update.ts';
import { Delivery, type DeviceJob } from './delivery.ts';
import { readDevice, sendUndelivered } from './device-reporter.ts';
import { passToNewerGrants, sendEvent } from './event-sender.ts';
import type { Services } from './services.ts';

/**
 * Tells one grant about one device: first the changes that follow the grant's cursor, then the event or answer that the
 * job carries, if any.
 *
 * @throws If the job must be tried again.
 */
export async function handleDeviceJob(deps: Services, job: DeviceJob, deadline: number): Promise<void> {
  const { links, outbox, clock } = deps;
  const [userLinks, seen] = await Promise.all([links.read(job.userId), readDevice(deps, job)]);
  // Whoever last changed the user's grants may have died before it queued the follow-up jobs.
  await queueFollowUps(outbox, job.userId, userLinks, clock.now());
  const update = job.kind === 'device' ? job.update : undefined;
  const stored = update ? await ensureApplied(deps, job, seen, update) : seen;
  const grant = findGrant(userLinks, job.grantId);
  const delivery = new Delivery(deps, job, grant, deadline);
  if (!stored) return delivery.drop(grant?.tokens ? 'device-removed' : 'grant-ended');
  if (job.kind !== 'device' && clock.now() - job.happenedAt > LIFETIMES[job.kind])
    return delivery.drop('expired');

  // An answer shows the device's state, so older changes must go first or they would undo it.
  const carriesState = job.kind === 'device' || job.kind === 'answer';
  const reported = carriesState && grant?.tokens && (await sendUndelivered(deps, stored, grant, delivery));
  if (job.kind !== 'device' && delivery.grant?.tokens) await sendEvent(deps, job, stored, delivery);
  if (!delivery.grant?.tokens) {
    if (job.kind !== 'device') await passToNewerGrants(deps, job);
    delivery.drop('grant-ended');
  } else if (job.kind === 'device' && !reported && clock.now() - job.queuedAt > FRESH_FOR)
    delivery.drop('superseded');
}
