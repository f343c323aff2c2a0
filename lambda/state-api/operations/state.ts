import { parseState } from '../../../protocol/alexa/properties.ts';
import { parseInput } from '../../../protocol/invalid-input.ts';
import type { DeviceAddress } from '../../../protocol/maker/ids.ts';
import { type StateAnswer, type StatePost, statePostSchema } from '../../../protocol/maker/state-api.ts';
import { readingsOf } from '../../devices/merge.ts';
import { type Context, requireDevice, statedTime, targetOf, timeOf } from './context.ts';

export async function postState(
  context: Context,
  address: DeviceAddress,
  body: unknown,
): Promise<StateAnswer> {
  return storeState(context, address, parseInput(statePostSchema, body));
}

/** Stores a posted state, and queues a report job for each grant that has yet to get the change. */
export async function storeState(
  context: Context,
  address: DeviceAddress,
  post: StatePost,
): Promise<StateAnswer> {
  const { updater, receivedAt, changeId, telemetry } = context;
  const time = timeOf(post.time, context);
  const stated = statedTime(post.time, context);
  const target = await targetOf(context, address);
  const state = parseState(requireDevice(target.seen), post.state);
  const readings = readingsOf(state, {
    from: 'post',
    time,
    orderedAt: receivedAt,
    statedAt: stated > time ? stated : undefined,
  });
  const update = { readings, cause: post.cause ?? 'PHYSICAL_INTERACTION', changeId };
  const { changed, ignored } = await updater.apply(target, update);
  const answer = { linked: target.linked, changed, ignored, changeId };
  telemetry.info('State accepted', { ...address, ...answer });
  return answer;
}
