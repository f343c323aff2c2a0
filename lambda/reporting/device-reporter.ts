import { randomUUID } from 'node:crypto';
import { AlexaError } from '../../protocol/alexa/errors.ts';
import { type AlexaMessage, errorResponse } from '../../protocol/alexa/messages.ts';
import { SECOND } from '../../protocol/durations.ts';
import { cursorOf, EVERYTHING, hasChangedSince, type StoredDevice, takenMark } from '../devices/cursors.ts';
import type { Wake } from '../devices/device-store.ts';
import { sourceOf } from '../devices/households/seat.ts';
import type { Seats } from '../devices/households/seats.ts';
import { FRESH_FOR } from '../devices/journal.ts';
import type { DeviceRecord } from '../devices/record.ts';
import { reportedProperties } from '../devices/views.ts';
import type { WakeUpAnswer } from '../devices/wake-on-lan.ts';
import { queueChores } from '../grants/chores.ts';
import { findGrant, type Grant, liveGrants, RESYNC_DELAY } from '../grants/grant.ts';
import { LIFETIMES, type OneOffMessage, type Queued } from '../outbox/message.ts';
import type { Table } from '../platform/aws/table.ts';
import { retryUntil } from '../platform/retry.ts';
import { applyCarried, isUnapplied } from './carried-update.ts';
import { Delivery, type DeliveryDependencies } from './delivery.ts';
import { owedSteps, type Step } from './owed-reports.ts';
import { NotYet } from './retry-later.ts';
import { isSucceeded, sparingPresent } from './succession.ts';

interface Dependencies extends DeliveryDependencies {
  readonly seats: Seats;
  readonly receipts: Table;
}

type Job = Queued<Wake | OneOffMessage>;

/** Tells one grant about one device. The table decides what is sent, so a repeated or late message does no harm. */
export class DeviceReporter {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  async handle(job: Job, deadline: number): Promise<void> {
    const { links, outbox, clock } = this.#deps;
    const [held, seen] = await Promise.all([links.read(job.userId), this.#read(job)]);
    await queueChores(outbox, job.userId, held, clock.now());
    const update = job.kind === 'device' ? job.update : undefined;
    const isAhead = update && isUnapplied(seen, update, clock);
    const stored = isAhead ? (await applyCarried(this.#deps, job, update)).stored : seen;
    const grant = findGrant(held, job.grantId);
    const delivery = new Delivery(this.#deps, job, grant, deadline);
    if (!stored) return delivery.drop(grant?.tokens ? 'device-removed' : 'grant-ended');
    if (job.kind !== 'device' && clock.now() - job.happenedAt > LIFETIMES[job.kind])
      return delivery.drop('expired');

    const carriesState = job.kind === 'device' || job.kind === 'answer';
    const reported = carriesState && grant?.tokens && (await this.#sendOwed(job, stored, grant, delivery));
    if (job.kind !== 'device' && delivery.grant?.tokens) await this.#sendOneOff(job, stored, delivery);
    if (!delivery.grant?.tokens) {
      if (job.kind !== 'device') await this.#passOn(job);
      delivery.drop('grant-ended');
    } else if (job.kind === 'device' && !reported && clock.now() - job.queuedAt > FRESH_FOR)
      delivery.drop('superseded');
  }

  async #read(job: Job): Promise<StoredDevice | undefined> {
    const stored = await this.#deps.devices.read(job);
    return job.isSeat ? this.#deps.seats.view(job.userId, stored) : stored;
  }

  /** Resolves to whether there was anything to send. */
  async #sendOwed(job: Job, stored: StoredDevice, grant: Grant, delivery: Delivery): Promise<boolean> {
    const { devices, clock } = this.#deps;
    const cursor = cursorOf(stored, grant);
    const since = Math.min(cursor, job.since ?? cursor);
    const isRepeat = job.kind === 'device' && job.origin === 'repeat';
    const isIdle = (isRepeat && since === cursor) || !hasChangedSince(stored, since);
    const steps = isIdle ? [] : owedSteps(job.deviceId, stored.document, { cursor, since }, clock.now());
    delivery.isUrgent ||= steps.some(({ startsRoutine }) => startsRoutine);
    // What may have landed late has then undone the other device's reports.
    if (isRepeat && isSucceeded(stored))
      await devices.wake({ ...job, isSeat: job.isSeat ? undefined : true }, [grant], { since: EVERYTHING });
    for (const step of steps) {
      const { messages, sequence, changeId } = step;
      for (const message of sparingPresent(stored, messages)) {
        if (grant.closing && message.event.header.name !== 'DeleteReport') continue;
        const acceptedAt = changeId ? sequence : job.queuedAt;
        const report = { message, sequence, changeId: changeId ?? job.changeId, acceptedAt };
        if ((await delivery.send(report)) === 'stopped') return true;
      }
      // Before the next step, so that a crash repeats at most this one and never an older one.
      if (await this.#moveCursor(stored, grant, step, delivery.deadline)) continue;
      // The queue gave a second reporter this device, and that one is ahead. Our report may have undone its own.
      await devices.wake(job, [grant], { since: EVERYTHING });
      return true;
    }
    return steps.some(({ messages }) => messages.length > 0);
  }

  #moveCursor(stored: StoredDevice, grant: Grant, step: Step, deadline: number): Promise<boolean> {
    const { devices, clock } = this.#deps;
    const move = (): Promise<boolean> => devices.raiseMark(stored, takenMark(grant.id), step.sequence);
    if (!step.startsRoutine) return move();
    // With the cursor left behind the routine would start again, so the job waits until the change is stale.
    return retryUntil(clock, deadline, move).catch(() =>
      Promise.reject(new NotYet(step.sequence + FRESH_FOR + SECOND)),
    );
  }

  async #sendOneOff(
    job: Queued<OneOffMessage | WakeUpAnswer>,
    stored: StoredDevice,
    delivery: Delivery,
  ): Promise<void> {
    const { receipts, outbox, clock } = this.#deps;
    const mark = takenMark(job.grantId);
    if ((await receipts.get(job.receipt))?.marks.has(mark)) return;
    if (!stored.document.device || job.tenure !== stored.asSeat?.tenure)
      return delivery.drop('device-removed');
    const { message, document } =
      'wakeUp' in job ? await this.#wakeUp(job, stored, delivery) : { ...stored, message: job.message };
    if (!delivery.grant?.tokens) return;
    // An answer takes its state now, so that it cannot undo a report that went before it.
    const content = message.context
      ? {
          message: { ...message, context: { properties: reportedProperties(document) } },
          sequence: document.sequence,
        }
      : { message };
    const result = await delivery.send({ ...content, changeId: job.changeId, acceptedAt: job.queuedAt });
    const probeAt = delivery.grant?.suspension?.nextProbeAt;
    // To throw here would have the message sent again, which is all that the mark is there to prevent.
    if (result !== 'stopped') await receipts.raiseMark(job.receipt, mark, clock.now()).catch(() => false);
    else if (job.kind === 'record' && probeAt)
      await outbox.sendAt(Math.max(probeAt, clock.now()) + RESYNC_DELAY, { ...job, id: randomUUID() });
  }

  /** No resync brings a one-off message back, so one that no grant has taken goes to those that have linked since. */
  async #passOn(job: Queued<OneOffMessage>): Promise<void> {
    const { links, receipts, outbox } = this.#deps;
    const [held, receipt] = await Promise.all([links.read(job.userId), receipts.get(job.receipt)]);
    const newer = liveGrants(held).filter(({ linkedAt }) => linkedAt > job.queuedAt && !receipt?.marks.size);
    await outbox.send(newer.map(({ id }) => ({ ...job, grantId: id })));
  }

  /** Gives the answer that is now true, and the device as it then stands. */
  async #wakeUp(
    job: Queued<WakeUpAnswer>,
    seen: StoredDevice,
    delivery: Delivery,
  ): Promise<{ message: AlexaMessage; document: DeviceRecord }> {
    const { deviceId, changeId, queuedAt, wakeUp, message } = job;
    const { clock } = this.#deps;
    const { document } = seen;
    const withState = { ...wakeUp.message, context: { properties: reportedProperties(document) } };
    const report = { message: withState, sequence: document.sequence, changeId, acceptedAt: queuedAt };
    if ((await delivery.send(report)) !== 'sent') {
      const error = new AlexaError('ENDPOINT_UNREACHABLE', 'No Echo could be asked to wake the device.');
      return {
        message: errorResponse(error, { ...message.event.header, ...message.event.endpoint }),
        document,
      };
    }
    const source = seen.asSeat ? sourceOf(seen.asSeat.seat) : job;
    const { record } = await applyCarried(this.#deps, source, wakeUp.update);
    const since = owedSteps(deviceId, record, { cursor: document.sequence }, clock.now());
    if (!seen.asSeat && since.every((step) => step.changeId === changeId))
      return { message, document: record };
    // Others may have written meanwhile. Their reports go first, or they would undo the answer.
    const latest = (await this.#read(job)) ?? seen;
    if (delivery.grant) await this.#sendOwed(job, latest, delivery.grant, delivery);
    return { message, document: latest.document };
  }
}
