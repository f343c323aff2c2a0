import type { DeviceEntry, DeviceImportRequest, DeviceOutcome } from '../../lambda/operator/contract.ts';
import type { Clock } from '../../lambda/platform/clock.ts';
import { SECOND } from '../../protocol/durations.ts';
import type { Admin } from '../admin/admin.ts';
import { Throttled } from '../admin/route.ts';
import { printable } from '../printing.ts';
import type { Progress } from '../progress.ts';
import { UsageError } from '../usage-error.ts';

interface Dependencies {
  readonly admin: Admin;
  readonly request: Pick<DeviceImportRequest, 'dryRun' | 'asOf'>;
  readonly progress: Progress;
  readonly clock: Clock;
}

const RETRYABLE: readonly unknown[] = ['throttled', 'failed'];
const BASE_BACKOFF = SECOND;
const MAX_BACKOFF = 30 * SECOND;
/** The import stops after this many backoffs in a row with no device stored, which is about three minutes. */
const MAX_PAUSES = 12;

/** Sends batches one at a time, and backs off from throttling and failure: customers' directives share the table. */
export class Sender {
  readonly #deps: Dependencies;
  #hasStopped = false;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  /**
   * Sends an empty batch.
   *
   * @throws UsageError if the target is not an admin function that imports devices.
   */
  async checkTarget(): Promise<void> {
    await this.#ask([]);
  }

  /** A device that was not tried has no outcome. Once the run has stopped, none is tried. */
  async send(entries: readonly DeviceEntry[]): Promise<Map<DeviceEntry, DeviceOutcome>> {
    const outcomes = new Map<DeviceEntry, DeviceOutcome>();
    try {
      if (!this.#hasStopped) await this.#sendWithRetries(entries, outcomes);
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      this.#hasStopped = true;
      this.#deps.progress.note(`Stopped: ${error.message}`);
    }
    return outcomes;
  }

  async #sendWithRetries(
    entries: readonly DeviceEntry[],
    outcomes: Map<DeviceEntry, DeviceOutcome>,
  ): Promise<void> {
    const { progress, clock } = this.#deps;
    for (let waiting = entries, pauses = 0; waiting.length > 0; pauses++) {
      const answers = await this.#ask(waiting);
      for (const [index, entry] of waiting.entries()) if (answers[index]) outcomes.set(entry, answers[index]);
      const left = waiting.filter((entry) => RETRYABLE.includes(outcomes.get(entry)?.verdict));
      if (left.length < waiting.length) pauses = 0;
      waiting = left;
      const [first] = left;
      if (!first) return;
      const reason = outcomes.get(first)?.detail ?? 'Throttled';
      if (pauses === MAX_PAUSES) {
        // If other devices of the batch reached the table, the fault may lie with these ones, so the import goes
        // on.
        if ([...outcomes.values()].some(({ verdict }) => ![...RETRYABLE, 'invalid'].includes(verdict)))
          return;
        throw new UsageError(`no device has got through for minutes (${reason}).`);
      }
      const pause = Math.min(BASE_BACKOFF * 2 ** pauses, MAX_BACKOFF) * (0.5 + Math.random() / 2);
      progress.note(printable(`Waiting, and then trying ${left.length} again (${reason}).`));
      await clock.sleep(pause);
    }
  }

  async #ask(entries: readonly DeviceEntry[]): Promise<readonly DeviceOutcome[]> {
    const { admin, request } = this.#deps;
    try {
      return (await admin.importDevices({ ...request, entries: [...entries] })).devices;
    } catch (error) {
      if (error instanceof Throttled) return entries.map(() => ({ verdict: 'throttled' }));
      throw error;
    }
  }
}
