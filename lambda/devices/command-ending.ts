import { answerTo } from '../../protocol/alexa/commands.ts';
import type { Device } from '../../protocol/alexa/device.ts';
import { type AlexaMessage, errorResponse, message } from '../../protocol/alexa/messages.ts';
import type { Outbox } from '../outbox/outbox.ts';
import type { Clock } from '../platform/clock.ts';
import { receiptKey } from '../platform/keys.ts';
import type { Telemetry } from '../platform/telemetry.ts';
import { endedCommands } from './awaited-commands.ts';
import type { Committed, DeviceStore } from './device-store.ts';
import type { Addressed, DeviceUpdater } from './device-updater.ts';
import { noteFailedDirective } from './last-failures.ts';
import { type CommandAddress, type Deferral, type LateCommands, recipientsOf } from './late-commands.ts';
import { DeviceError, type Outcome, updateFrom } from './outcome.ts';

interface Dependencies {
  readonly updater: DeviceUpdater;
  readonly lateCommands: LateCommands;
  readonly outbox: Outbox;
}

/**
 * Stores a command's late outcome, and queues its deferred answer. Each step can be repeated, and only the last marks
 * the command as settled, so a retry finishes what a failure left.
 *
 * @returns Whether this is the command's first outcome, which is the one that counts.
 * @throws InvalidInput if the outcome does not fit what the command asked for.
 */
export async function endCommand(
  deps: Dependencies & {
    readonly devices: DeviceStore;
    readonly clock: Clock;
    readonly telemetry: Telemetry;
  },
  target: Addressed,
  command: CommandAddress,
  device: Device,
  posted: Outcome,
): Promise<boolean> {
  const { updater, lateCommands, outbox } = deps;
  const { stored, isFirst } = await lateCommands.conclude(command, posted);
  const { outcome = posted, expectation, deferral, settled } = stored;
  if (settled) return isFirst;
  // With no expectation stored, this post has overtaken the 202, and the directive Lambda applies `desired`.
  await updater.apply(target, updateFrom(command, expectation?.desired ?? [], outcome));
  if (deferral) await queueAnswer(outbox, command, device, deferral, outcome);
  if (expectation) await lateCommands.markSettled(command);
  // The directive Lambda took its DeferredResponse for a success.
  if (isFirst && deferral && outcome.error) {
    const name = `${deferral.namespace}.${deferral.name}`;
    deps.telemetry.metric('RequestFailures');
    await noteFailedDirective(deps, command, { at: outcome.receivedAt, name, type: outcome.error.type });
  }
  return isFirst;
}

/** Passes on the outcomes of the commands that a post has ended. With none, it makes no call. */
export async function endAwaited(
  { updater, lateCommands, outbox }: Dependencies,
  target: Omit<Addressed, 'seen'>,
  { record, stored }: Committed,
): Promise<void> {
  const { userId, deviceId } = target;
  let seen = stored;
  for (const { id, sentAt, outcome: shown } of endedCommands(record)) {
    const command = { userId, deviceId, id, sentAt };
    const { stored: late } = await lateCommands.conclude(command, shown);
    const { outcome = shown, expectation, deferral } = late;
    if (deferral && record.device) await queueAnswer(outbox, command, record.device, deferral, outcome);
    // This write removes the command's note, so it comes last.
    const update = updateFrom(command, expectation?.desired ?? [], outcome);
    seen = (await updater.apply({ ...target, seen }, update)).stored;
  }
}

function queueAnswer(
  outbox: Outbox,
  command: CommandAddress,
  device: Device,
  deferral: Deferral,
  outcome: Outcome,
): Promise<void> {
  const { id, userId, deviceId } = command;
  const { endpointId } = deferral.member ?? device.endpoint;
  const to = { correlationToken: deferral.correlationToken, endpointId };
  // The reporter fills in the properties as it sends.
  const answer = (): AlexaMessage =>
    outcome.error
      ? errorResponse(new DeviceError(outcome.error), to)
      : message(answerTo(device, { ...deferral, payload: {} }, outcome, outcome.receivedAt), to, []);
  return outbox.send(
    recipientsOf(command, deferral).map((recipient) => ({
      kind: 'answer',
      id,
      ...recipient,
      changeId: id,
      message: answer(),
      receipt: receiptKey(userId, deviceId, 'command', id),
      happenedAt: outcome.receivedAt,
    })),
  );
}
