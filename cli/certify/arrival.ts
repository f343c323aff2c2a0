import type { Snapshot } from '../../lambda/devices/record.ts';
import { SECOND } from '../../protocol/durations.ts';
import type { DeviceAddress } from '../../protocol/maker/ids.ts';
import { deviceTopic } from '../../protocol/maker/iot-topics.ts';
import { shadowTopic } from '../../simulator/aws/iot/shadows.ts';
import type { Harness } from './harness.ts';
import { Plan } from './plan.ts';
import type { Setup } from './setup.ts';

/** Long enough for firmware that reconnects once a minute. */
export const TIME_TO_CONNECT = 90 * SECOND;
const POLL_INTERVAL = 50;

export interface Absence extends DeviceAddress {
  readonly reason: string;
}

/** Waits until each device can take a command over MQTT. Gives those that still cannot when the time is up. */
export async function awaitDevices(
  harness: Harness,
  setup: Setup,
  interrupted: AbortSignal,
): Promise<Absence[]> {
  const { clock, topicRules } = harness.system;
  const deadline = clock.now() + TIME_TO_CONNECT;
  const devices = await Promise.all(
    setup.entries.map(async ({ userId, deviceId }) => {
      const snapshot = await harness.snapshotOf({ userId, deviceId });
      return { userId, deviceId, lack: snapshot && lackOf(harness, setup, { userId, deviceId }, snapshot) };
    }),
  );
  for (; ; await clock.sleep(POLL_INTERVAL)) {
    const absent = devices.flatMap(({ lack, ...address }) => {
      const reason = lack?.();
      return reason ? [{ ...address, reason }] : [];
    });
    if (absent.length > 0 && clock.now() < deadline && !interrupted.aborted) continue;
    await topicRules.idle();
    return absent;
  }
}

/** Gives the function that says what the device has yet to do. */
function lackOf(
  { system, mqtt }: Harness,
  setup: Setup,
  address: DeviceAddress,
  snapshot: Snapshot,
): () => string | undefined {
  const { device } = snapshot;
  const cloud = system.lambdas.settings.DEVICE_CLOUD;
  if (!device || !mqtt || !('topicPrefix' in cloud)) return () => undefined;
  const { directives, skipped } = new Plan(device, snapshot, setup);
  const { shadow } = device;
  // Any of these three tells firmware of `desired`.
  const topics = shadow
    ? ['delta', 'accepted', 'documents'].map((level) => `${shadowTopic(shadow)}/update/${level}`)
    : [`${deviceTopic(cloud.topicPrefix, address)}/commands`];
  // A directive may be skipped only for want of a state that the shadow will give.
  const takesCommands = directives.length > 0 || (shadow && skipped.length > 0);
  return () => {
    if (takesCommands && !topics.some((topic) => mqtt.hasSubscriber(topic)))
      return `no client subscribed to ${topics[0]}`;
    if (shadow && !system.aws.iot.shadows.peek(shadow)?.state.reported)
      return `nothing was reported to ${shadowTopic(shadow)}/update`;
    return undefined;
  };
}
