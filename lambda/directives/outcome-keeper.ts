import { randomUUID } from 'node:crypto';
import type { DeviceUpdater } from '../devices/device-updater.ts';
import type { StateMessage, StateUpdate } from '../devices/merge.ts';
import { type Outcome, updateFrom } from '../devices/outcome.ts';
import type { Snapshot } from '../devices/record.ts';
import { applyState } from '../devices/transitions.ts';
import { audienceOf } from '../grants/grant.ts';
import type { Outbox } from '../outbox/outbox.ts';
import { byDeadline, type Clock } from '../platform/clock.ts';
import { tableHedgeDelay, withFallback } from '../platform/fallback.ts';
import { describeError, type Telemetry } from '../platform/telemetry.ts';
import type { SentCommand } from './outcome-waiter.ts';
import { type DirectiveRequest, TIME_TO } from './request.ts';

interface Dependencies {
  readonly updater: DeviceUpdater;
  readonly outbox: Outbox;
  readonly clock: Clock;
  readonly telemetry: Telemetry;
}

/** Stores what a command did. The device has acted by now, so no failure here fails the directive. */
export class OutcomeKeeper {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  /** Stores an outcome, and gives the device as it now stands. */
  keep(command: SentCommand, outcome: Outcome, request: DirectiveRequest): Promise<Snapshot> {
    return this.#store(command, updateFrom(command, command.desired, outcome), request);
  }

  /** Notes that a command has left, so that the late outcome of an earlier one is dated before it. */
  async noteSent(command: SentCommand, request: DirectiveRequest): Promise<void> {
    const sent = { at: command.sentAt, keys: command.desired.map(([key]) => key) };
    await this.#store(
      command,
      { readings: [], sent, cause: 'VOICE_INTERACTION', changeId: command.id },
      request,
    );
  }

  async #store(
    { id, userId, deviceId, stored, ownerLinks }: SentCommand,
    update: StateUpdate,
    { startedAt }: DirectiveRequest,
  ): Promise<Snapshot> {
    const { updater, outbox, clock, telemetry } = this.#deps;
    if (update.readings.length === 0 && !update.sent?.keys.length) return stored.document;
    const deadline = startedAt + TIME_TO.finish;
    const fields = { userId, deviceId, changeId: id };
    const inTable = async (): Promise<Snapshot> => {
      const target = { userId, deviceId, ...audienceOf(await ownerLinks(), deviceId), seen: stored };
      return (await updater.applyOnce(target, update, deadline)).record;
    };
    const inQueue = async (reason: unknown): Promise<undefined> => {
      telemetry.warn('The outcome goes through the queue', { ...fields, error: describeError(reason) });
      await outbox.send<StateMessage>(
        [{ kind: 'state', id: randomUUID(), userId, deviceId, update }],
        deadline,
      );
    };
    const storing = withFallback<Snapshot | undefined>(
      clock,
      tableHedgeDelay(clock, deadline),
      inTable(),
      inQueue,
    );
    const snapshot = await byDeadline(clock, deadline, storing).catch((failure: unknown) => {
      telemetry.error('The outcome may be lost', { ...fields, error: describeError(failure) });
      telemetry.metric('DirectiveFaults');
    });
    return snapshot ?? applyState(stored.document, update, clock.now()).record;
  }
}
