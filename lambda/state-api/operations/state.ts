import { parseState, warningsAboutState } from '../../../protocol/alexa/properties.ts';
import { parseInput } from '../../../protocol/invalid-input.ts';
import type { DeviceAddress } from '../../../protocol/maker/ids.ts';
import { type StateAnswer, type StatePost, statePostSchema } from '../../../protocol/maker/state-api.ts';
import { endAwaited } from '../../devices/command-ending.ts';
import { readingsOf } from '../../devices/merge.ts';
import { type Context, requireDevice, statedTime, targetOf, timeOf } from './context.ts';

export async function postState(
  context: Context,
  address: DeviceAddress,
  body: unknown,
): Promise<StateAnswer> {
  return storeState(context, address, parseInput(statePostSchema, body));
}

/** Stores a posted state, queues its report jobs, and ends the commands that were waiting for it. */
export async function storeState(
  context: Context,
  address: DeviceAddress,
  post: StatePost,
): Promise<StateAnswer> {
  const { updater, receivedAt, changeId, telemetry } = context;
  const time = timeOf(post.time, context);
  const stated = statedTime(post.time, context);
  const target = await targetOf(context, address);
  const device = requireDevice(target.seen);
  const state = parseState(device, post.state);
  const readings = readingsOf(state, {
    from: 'post',
    time,
    orderedAt: receivedAt,
    statedAt: stated > time ? stated : undefined,
  });
  const update = {
    readings,
    cause: post.cause ?? 'PHYSICAL_INTERACTION',
    isCauseAssumed: !post.cause,
    changeId,
  };
  const committed = await updater.apply(target, update);
  await endAwaited(context, target, committed);
  const { changed, ignored } = committed;
  const answer = { linked: target.linked, changed, ignored, changeId };
  telemetry.info('State accepted', { ...address, ...answer });
  const warnings = warningsAboutState(device, state);
  return warnings.length > 0 ? { ...answer, warnings } : answer;
}
