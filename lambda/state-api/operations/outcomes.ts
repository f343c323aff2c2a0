import type { DeviceAddress } from '../../../protocol/maker/ids.ts';
import type { Receipt } from '../../../protocol/maker/state-api.ts';
import { endCommand } from '../../devices/command-ending.ts';
import { sentAtOf } from '../../devices/command-id.ts';
import { OUTCOME_ACCEPTED_FOR } from '../../devices/late-commands.ts';
import { parseOutcome } from '../../devices/outcome.ts';
import { Problem } from '../problem.ts';
import { type Context, requireDevice, targetOf } from './context.ts';

/** Ends a command with the outcome that the maker posts under its id. */
export async function postOutcome(
  context: Context,
  address: DeviceAddress,
  id: string,
  body: unknown,
): Promise<Receipt> {
  const { receivedAt, telemetry } = context;
  const sentAt = sentAtOf(address, id);
  if (sentAt === undefined) throw new Problem(404, 'No command with this id was sent to this device.');
  if (receivedAt - sentAt > OUTCOME_ACCEPTED_FOR) {
    throw new Problem(410, "This command is over a day old. Post the device's state instead.");
  }
  const command = { ...address, id, sentAt };
  const target = await targetOf({ ...context, changeId: id }, address);
  const device = requireDevice(target.seen);
  const posted = parseOutcome(device, body, receivedAt);
  const isFirst = await endCommand(context, target, command, device, posted);
  const answer = { linked: target.linked, duplicate: !isFirst };
  telemetry.info('Outcome accepted', { ...address, changeId: id, ...answer });
  return answer;
}
