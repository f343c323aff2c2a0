import { answerTo } from '../../../protocol/alexa/commands.ts';
import type { Device } from '../../../protocol/alexa/device.ts';
import { type AlexaMessage, errorResponse, message } from '../../../protocol/alexa/messages.ts';
import type { DeviceAddress } from '../../../protocol/maker/ids.ts';
import type { Receipt } from '../../../protocol/maker/state-api.ts';
import { sentAtOf } from '../../devices/command-id.ts';
import {
  type CommandAddress,
  type Deferral,
  OUTCOME_ACCEPTED_FOR,
  recipientsOf,
} from '../../devices/late-commands.ts';
import { DeviceError, type Outcome, parseOutcome, updateFrom } from '../../devices/outcome.ts';
import { receiptKey } from '../../platform/keys.ts';
import { Problem } from '../problem.ts';
import { type Context, requireDevice, targetOf } from './context.ts';

/**
 * Stores a command's late outcome, and queues its deferred answer. Each step can be repeated, and only the last marks
 * the command as settled, so a retry finishes what a failure left.
 */
export async function postOutcome(
  context: Context,
  address: DeviceAddress,
  id: string,
  body: unknown,
): Promise<Receipt> {
  const { updater, lateCommands, receivedAt, telemetry } = context;
  const sentAt = sentAtOf(address, id);
  if (sentAt === undefined) throw new Problem(404, 'No command with this id was sent to this device.');
  if (receivedAt - sentAt > OUTCOME_ACCEPTED_FOR) {
    throw new Problem(410, "This command is over a day old. Post the device's state instead.");
  }
  const command = { ...address, id, sentAt };
  const target = await targetOf({ ...context, changeId: id }, address);
  const device = requireDevice(target.seen);
  const posted = parseOutcome(device, body, receivedAt);
  const { stored, isFirst } = await lateCommands.conclude(command, posted);
  const { outcome = posted, expectation, deferral, settled } = stored;

  if (!settled) {
    // With no expectation stored, this post has overtaken the 202, and the directive Lambda applies `desired`.
    const update = updateFrom(command, expectation?.desired ?? [], outcome);
    await updater.apply(target, update);
    if (deferral) await queueAnswer(context, command, device, deferral, outcome);
    if (expectation) await lateCommands.markSettled(command);
  }
  const answer = { linked: target.linked, duplicate: !isFirst };
  telemetry.info('Outcome accepted', { ...address, changeId: id, ...answer });
  return answer;
}

function queueAnswer(
  { outbox }: Context,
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
