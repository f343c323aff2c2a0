// AWS IoT Core's limits. They are written out here, so that a wrong one in the connector shows.
const MAX_TOPIC_BYTES = 256;
const MAX_SLASHES = 7;
const MAX_PAYLOAD_BYTES = 128 * 1024;

export interface Publication {
  readonly topic: string;
  readonly qos: number;
  readonly retain: boolean;
  readonly payload: Buffer;
  /** The MQTT client that published it. Absent for a call over HTTPS, and for what AWS itself publishes. */
  readonly clientId?: string;
}

/** Why AWS refuses to publish this, if it does. */
export function faultIn({ topic, payload }: Pick<Publication, 'topic' | 'payload'>): string | undefined {
  if (Buffer.byteLength(topic) > MAX_TOPIC_BYTES) return 'The topic is too long';
  if (topic.split('/').length - 1 > MAX_SLASHES) return 'The topic has too many levels';
  if (/^\$|[+#]/.test(topic)) return 'The topic is reserved, or has a wildcard';
  return payload.length > MAX_PAYLOAD_BYTES ? 'The payload is too large' : undefined;
}

/** MQTT 3.1.1, section 4.7. A filter that starts with a wildcard matches no topic that starts with `$`. */
export function matches(filter: string, topic: string): boolean {
  if (/^[+#]/.test(filter) && topic.startsWith('$')) return false;
  const [wanted, levels] = [filter.split('/'), topic.split('/')];
  const isOpenEnded = wanted.at(-1) === '#';
  if (isOpenEnded) wanted.pop();
  if (isOpenEnded ? levels.length < wanted.length : levels.length !== wanted.length) return false;
  return wanted.every((level, index) => level === '+' || level === levels[index]);
}
