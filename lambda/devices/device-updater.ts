import type { Clock } from '../platform/clock.ts';
import { describeError, type Telemetry } from '../platform/telemetry.ts';
import { applyUpdate } from './awaited-commands.ts';
import { hasHubChange } from './cursors.ts';
import type { Commit, Committed, DeviceStore } from './device-store.ts';
import { withHubSequence } from './hubs/connectivity.ts';
import type { StateUpdate } from './merge.ts';
import { NO_RECORD } from './record.ts';
import type { JobOptions, ReportJobs } from './report-jobs.ts';

// Devices: their definitions, their state, and how much of it each grant has been sent.
//
// Invariant: a change and the duty to report it are one write to the device's item. Each grant has a *cursor* there:
// the last change that it has been sent. Later changes are undelivered, so the next report job makes up for a lost one.
// Definition and state change only through `DeviceUpdater`, a shared-device entry only through `SharedEntries`, and
// only the reporter advances a cursor.

export type Addressed = Pick<Commit, 'userId' | 'deviceId' | 'grants' | 'memberIds' | 'seen'>;

type Reportable = Omit<Commit, 'transition' | 'seen'>;
type Written = Pick<Committed, 'stored' | 'record'>;

interface Dependencies {
  readonly devices: DeviceStore;
  readonly jobs: ReportJobs;
  readonly clock: Clock;
  readonly telemetry: Telemetry;
}

/** The one way to change a device: store the change, then queue its report jobs. */
export class DeviceUpdater {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  /**
   * Stores a change, and queues its report jobs.
   *
   * @throws If either step fails. The change may be stored all the same, and it is safe to commit it again.
   */
  async commit(commit: Commit, deadline?: number): Promise<Committed> {
    const { devices, telemetry } = this.#deps;
    const { changeId } = commit;
    const result = await devices.write(commit).catch(async (error: unknown) => {
      // A write that seems to have failed may have taken effect, and a needless report job is harmless.
      await this.#queueForAll(commit, commit.seen?.document.namedAt !== undefined).catch((failure: unknown) =>
        telemetry.warn('Could not queue a report job', { changeId, error: describeError(failure) }),
      );
      throw error;
    });
    await this.queueJobs(commit, result, deadline);
    return result;
  }

  /** Queues the jobs for all of a device's undelivered changes and not just the last, so it makes up for a lost job. */
  async queueJobs(target: Reportable, result: Written, deadline?: number): Promise<void> {
    const { jobs } = this.#deps;
    const { stored, record } = result;
    await Promise.all([
      stored && jobs.queueUndelivered(target, stored, target.grants, deadline),
      jobs.relay(target, { id: `change-${record.reportableSequence}`, deadline }),
      this.#queueHubReview(target, result, deadline),
    ]);
  }

  /** Commits new readings of the device's properties. */
  apply(target: Addressed, update: StateUpdate): Promise<Committed> {
    return this.commit(commitOf(target, update));
  }

  /**
   * Like `apply`, for a caller that nobody will retry. The report jobs are queued at the same time as the write, and
   * carry the update. So either one is enough, and the caller waits for one round trip.
   */
  async applyWithoutRetry(target: Addressed, update: StateUpdate, deadline: number): Promise<Committed> {
    const commit = commitOf(target, update);
    const [before, now] = [target.seen?.document ?? NO_RECORD, this.#deps.clock.now()];
    const { changed, record } = commit.transition(before, now);
    if (changed.length === 0) return this.commit(commit, deadline);
    const [result] = await Promise.all([
      this.#deps.devices.write(commit),
      this.#queueForAll(commit, withHubSequence(before, record, now) !== record, { update, deadline }),
    ]);
    await this.#queueHubReview(commit, result, deadline);
    return result;
  }

  async #queueHubReview(commit: Reportable, { stored }: Written, deadline?: number): Promise<void> {
    if (stored && hasHubChange(stored))
      await this.#deps.jobs.reviewHubs(commit, { id: `change-${stored.document.hubSequence}`, deadline });
  }

  async #queueForAll(commit: Commit, isHubChange: boolean, options?: JobOptions): Promise<void> {
    const { jobs } = this.#deps;
    await Promise.all([
      jobs.queue(commit, commit.grants, options),
      jobs.relay(commit, options),
      isHubChange && jobs.reviewHubs(commit, options),
    ]);
  }
}

function commitOf(target: Addressed, update: StateUpdate): Commit {
  return {
    ...target,
    changeId: update.changeId,
    transition: (record, now) => applyUpdate(record, update, now),
  };
}
