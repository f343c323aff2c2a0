import { SECOND } from '../../protocol/durations.ts';
import {
  cursorName,
  cursorOf,
  EVERYTHING,
  hasChangedSince,
  removalCursorName,
  type StoredDevice,
  UNANSWERED_CURSOR,
} from '../devices/cursors.ts';
import { FRESH_FOR } from '../devices/journal.ts';
import type { Grant } from '../grants/grant.ts';
import { retryUntil } from '../platform/retry.ts';
import type { Delivery, DeviceJob } from './delivery.ts';
import { isReplaced, withoutIdsInUse } from './endpoint-reuse.ts';
import { NotYet } from './retry-later.ts';
import type { Services } from './services.ts';
import { type Step, undeliveredSteps } from './undelivered-reports.ts';

/** Reads the device that a job is for: the user's own, or the shared one on the same item. */
export async function readDevice(deps: Services, job: DeviceJob): Promise<StoredDevice | undefined> {
  const stored = await deps.devices.read(job);
  return job.isShared ? deps.sharedEntries.view(job.userId, stored) : stored;
}

/**
 * Sends the reports that follow the grant's cursor, and advances the cursor after each change.
 *
 * @returns Whether there was anything to send.
 * @throws If a report must be tried again.
 */
export async function sendUndelivered(
  deps: Services,
  stored: StoredDevice,
  grant: Grant,
  delivery: Delivery,
): Promise<boolean> {
  const { devices, jobs, clock } = deps;
  const { job } = delivery;
  const startedAt = clock.now();
  const cursor = cursorOf(stored, grant);
  const since = Math.min(cursor, job.since ?? cursor);
  // A `repeat` job follows a call that may have landed late. If no later report was delivered, it overwrote nothing.
  const isRepeat = job.kind === 'device' && job.origin === 'repeat';
  const hasNothingToSend = (isRepeat && since === cursor) || !hasChangedSince(stored, since);
  const steps = hasNothingToSend
    ? []
    : undeliveredSteps(job.deviceId, stored.document, { cursor, since }, clock.now());
  delivery.isUrgent ||= steps.some(({ startsRoutine }) => startsRoutine);
  // Another device has this endpoint id now. A late report of the old device may have overwritten its state in Alexa.
  if (isRepeat && isReplaced(stored, job.since ?? EVERYTHING))
    await jobs.queue({ ...job, isShared: job.isShared ? undefined : true }, [grant], { since: EVERYTHING });
  // A resend and a share's first AddOrUpdateReport report no new change, so they have no latency.
  const isNewShare = stored.asShared?.sharePeriod !== undefined && stored.asShared.entry.sequence > cursor;
  const backlogSince = since < cursor || isNewShare ? undefined : job.queuedAt;
  for (const step of steps) {
    const { messages, sequence, changeId } = step;
    for (const message of withoutIdsInUse(stored, messages)) {
      if (grant.closing && message.event.header.name !== 'DeleteReport') continue;
      const acceptedAt = changeId ? sequence : backlogSince;
      const report = { message, sequence, changeId: changeId ?? job.changeId, acceptedAt };
      if ((await delivery.send(report)) === 'stopped') return true;
    }
    // The cursor moves after each step, so that a crash repeats only this step and never an older one.
    if (await moveCursor(deps, delivery, grant, step)) continue;
    // The cursor is ahead of us: a second reporter has sent newer reports, which ours may have overwritten.
    await jobs.queue(job, [grant], { since: EVERYTHING });
    return true;
  }
  if (steps.length > 0 && !stored.document.device && stored.cursors.has(UNANSWERED_CURSOR))
    await devices.advanceCursor(job, removalCursorName(grant.id), startedAt);
  return steps.some(({ messages }) => messages.length > 0);
}

function moveCursor(
  { devices, clock }: Services,
  { job, deadline }: Delivery,
  grant: Grant,
  step: Step,
): Promise<boolean> {
  const move = (): Promise<boolean> => devices.advanceCursor(job, cursorName(grant.id), step.sequence);
  if (!step.startsRoutine) return move();
  // If the cursor cannot be stored, a retry would start the routine again. So the job waits until the change is too old
  // to start one.
  return retryUntil(clock, deadline, move).catch(() =>
    Promise.reject(new NotYet(step.sequence + FRESH_FOR + SECOND)),
  );
}
