import type { DeviceAddress } from './ids.ts';

/** AWS IoT Core's limit on a topic's length. Its limit of eight levels needs no check: our topics have at most five. */
export const MAX_TOPIC_BYTES = 256;

/**
 * An id as one topic level, with nothing in it that MQTT or a policy would read as a wildcard or a variable.
 * `:` and `@` stay, because a thing's name or attribute, which a policy puts here, cannot hold a percent sign.
 */
export function topicLevel(id: string): string {
  return id.replace(/[^\w.:@-]+/g, (text) =>
    Buffer.from(text).toString('hex').toUpperCase().replace(/../g, '%$&'),
  );
}

export const userTopic = (prefix: string, userId: string): string => `${prefix}/${topicLevel(userId)}`;

export const deviceTopic = (prefix: string, { userId, deviceId }: DeviceAddress): string =>
  `${userTopic(prefix, userId)}/${topicLevel(deviceId)}`;
