// The topic rules that bring devices' messages to the ingest Lambda. The construct and the local broker both use them.

/** What a topic rule hands to the ingest Lambda. */
export interface IotMessage {
  readonly iotTopic: string;
  /** Base64. */
  readonly iotPayload?: string;
  /** When the broker got it, in epoch milliseconds. */
  readonly iotTime?: number;
}

export interface TopicRule {
  readonly name: string;
  /** An MQTT topic filter, whose only wildcard is `+`. */
  readonly filter: string;
  /** Narrows the filter to the topics whose `level`, counted from 1, starts with `prefix`. */
  readonly where?: { readonly level: number; readonly prefix: string };
}

export type RuleSettings = { readonly topicPrefix: string } & (
  | { readonly kind: 'iot' }
  | { readonly kind: 'shadow'; readonly thingPrefix?: string; readonly presence: boolean }
);

/**
 * @see https://docs.aws.amazon.com/iot/latest/developerguide/device-shadow-mqtt.html
 * @see https://docs.aws.amazon.com/iot/latest/developerguide/life-cycle-events.html
 */
export function topicRules(cloud: RuleSettings): TopicRule[] {
  const device = `${cloud.topicPrefix}/+/+`;
  const own = [
    { name: 'State', filter: `${device}/state` },
    { name: 'Events', filter: `${device}/events` },
    { name: 'Outcomes', filter: `${device}/outcomes/+` },
  ];
  if (cloud.kind === 'iot') return own;
  const { thingPrefix: prefix, presence } = cloud;
  const thingAt = (level: number): TopicRule['where'] => (prefix ? { level, prefix } : undefined);
  return [
    ...own,
    { name: 'Shadow', filter: '$aws/things/+/shadow/update/documents', where: thingAt(3) },
    { name: 'NamedShadow', filter: '$aws/things/+/shadow/name/+/update/documents', where: thingAt(3) },
    ...(presence ? [{ name: 'Presence', filter: '$aws/events/presence/+/+', where: thingAt(5) }] : []),
  ];
}

/** The payload is passed as base64, so a device cannot forge `iotTopic` with a member of that name. */
const SELECTION = "topic() AS iotTopic, encode(*, 'base64') AS iotPayload, timestamp() AS iotTime";

export function sqlOf({ filter, where }: TopicRule): string {
  const condition = where ? ` WHERE startswith(topic(${where.level}), '${where.prefix}')` : '';
  return `SELECT ${SELECTION} FROM '${filter}'${condition}`;
}
