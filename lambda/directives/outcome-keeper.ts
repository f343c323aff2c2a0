import { randomUUID } from 'node:crypto';
import { applyUpdate, endedCommands } from '../devices/awaited-commands.ts';
import type { DeviceUpdater } from '../devices/device-updater.ts';
import type { AwaitedCommand, StateMessage, StateUpdate } from '../devices/merge.ts';
import { type Outcome, updateFrom } from '../devices/outcome.ts';
import { withReachability } from '../devices/reachability.ts';
import type { DeviceRecord, Snapshot } from '../devices/record.ts';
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

  /**
   * Notes that a command has left, so that the late outcome of an earlier one is dated before it.
   *
   * @returns For a command that waits for a post: its outcome, if that post has come already.
   */
  async noteSent(
    command: SentCommand,
    request: DirectiveRequest,
    awaited?: AwaitedCommand,
  ): Promise<Outcome | undefined> {
    const sent = { at: command.sentAt, keys: command.desired.map(([key]) => key), awaited };
    const record = await this.#store(
      command,
      { readings: [], sent, cause: 'VOICE_INTERACTION', changeId: command.id },
      request,
    );
    return endedCommands(record).find(({ id }) => id === command.id)?.outcome;
  }

  async #store(
    { id, userId, deviceId, stored, ownerLinks }: SentCommand,
    update: StateUpdate,
    { startedAt }: DirectiveRequest,
  ): Promise<DeviceRecord> {
    const { updater, outbox, clock, telemetry } = this.#deps;
    const { readings } = withReachability(stored.document, update);
    if (readings.length === 0 && !update.sent?.keys.length) return stored.document;
    const deadline = startedAt + TIME_TO.finish;
    const fields = { userId, deviceId, changeId: id };
    const inTable = async (): Promise<DeviceRecord> => {
      const target = { userId, deviceId, ...audienceOf(await ownerLinks(), deviceId), seen: stored };
      return (await updater.applyWithoutRetry(target, update, deadline)).record;
    };
    const inQueue = async (reason: unknown): Promise<undefined> => {
      telemetry.warn('The outcome goes through the queue', { ...fields, error: describeError(reason) });
      await outbox.send<StateMessage>(
        [{ kind: 'state', id: randomUUID(), userId, deviceId, update }],
        deadline,
      );
    };
    const storing = withFallback<DeviceRecord | undefined>(
      clock,
      tableHedgeDelay(clock, deadline),
      inTable(),
      inQueue,
    );
    const snapshot = await byDeadline(clock, deadline, storing).catch((failure: unknown) => {
      telemetry.error('The outcome may be lost', { ...fields, error: describeError(failure) });
      telemetry.metric('DirectiveFaults');
    });
    return snapshot ?? applyUpdate(stored.document, update, clock.now()).record;
  }
}
