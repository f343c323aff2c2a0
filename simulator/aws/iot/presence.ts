import { randomUUID } from 'node:crypto';
import type { Clock } from '../../../lambda/platform/clock.ts';

export type DisconnectReason =
  | 'CLIENT_INITIATED_DISCONNECT'
  | 'CLIENT_ERROR'
  | 'CONNECTION_LOST'
  | 'DUPLICATE_CLIENTID'
  | 'MQTT_KEEP_ALIVE_TIMEOUT';

const VERSION_OUTLIVES_CONNECTION_MS = 3_600_000;

/** The lifecycle events: https://docs.aws.amazon.com/iot/latest/developerguide/life-cycle-events.html */
export class Presence {
  /** Each client's last event. */
  readonly latest = new Map<string, { readonly versionNumber: number; readonly at: number }>();
  readonly #clock: Pick<Clock, 'now'>;
  readonly #publish: (topic: string, event: object) => void;

  constructor(clock: Pick<Clock, 'now'>, publish: (topic: string, event: object) => void) {
    this.#clock = clock;
    this.#publish = publish;
  }

  /** Announces a connection. Gives the function that announces its end. */
  connected(clientId: string): (reason: DisconnectReason) => void {
    const last = this.latest.get(clientId);
    const isRemembered = last && this.#clock.now() - last.at < VERSION_OUTLIVES_CONNECTION_MS;
    const versionNumber = isRemembered ? last.versionNumber + 1 : 0;
    const session = {
      clientId,
      sessionIdentifier: randomUUID(),
      principalIdentifier: 'local',
      versionNumber,
    };
    const announce = (eventType: string, details: object): void => {
      this.latest.set(clientId, { versionNumber, at: this.#clock.now() });
      if (/[+#]/.test(clientId)) return;
      const event = { ...session, timestamp: this.#clock.now(), eventType, ...details };
      this.#publish(`$aws/events/presence/${eventType}/${clientId}`, event);
    };
    announce('connected', { ipAddress: '127.0.0.1' });
    return (disconnectReason) => {
      const clientInitiatedDisconnect = disconnectReason === 'CLIENT_INITIATED_DISCONNECT';
      announce('disconnected', { clientInitiatedDisconnect, disconnectReason });
    };
  }
}
