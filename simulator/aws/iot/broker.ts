import type { Clock } from '../../../lambda/platform/clock.ts';
import { type DisconnectReason, Presence } from './presence.ts';
import { ShadowService, shadowRequestOf } from './shadows.ts';
import { faultIn, matches, type Publication } from './topics.ts';

/** `at` is when the broker got the message. */
type Subscriber = (publication: Publication, at: number) => void;

/** One MQTT connection. Once it has ended, it neither sends nor receives. */
export interface Connection {
  readonly isOpen: boolean;
  /** A payload other than bytes or text is sent as JSON. AWS ends a connection whose message it refuses. */
  publish(topic: string, payload: unknown): void;
  subscribe(filter: string, subscriber: Subscriber): void;
  /** Any reason but the default also publishes the will. */
  disconnect(reason?: DisconnectReason): void;
}

export interface Will {
  readonly topic: string;
  readonly payload: unknown;
}

/**
 * AWS IoT Core's message broker, with its shadow topics and presence events. It has no I/O, and refuses what the real
 * one would. Subscribers get each message once, in order, before the outermost call returns.
 */
export class IotBroker {
  readonly shadows: ShadowService;
  readonly presence: Presence;
  /** Sees each Publish over HTTPS that was accepted. */
  onPublish: ((publication: Publication) => void) | undefined;
  readonly #clock: Pick<Clock, 'now'>;
  readonly #subscriptions = new Set<{ readonly filter: string; readonly subscriber: Subscriber }>();
  readonly #connections = new Map<string, Connection>();
  readonly #undelivered: (readonly [Publication, at: number])[] = [];

  constructor(clock: Pick<Clock, 'now'>) {
    this.#clock = clock;
    this.presence = new Presence(clock, (topic, event) => this.#deliver(publicationOf(topic, event)));
    this.shadows = new ShadowService(clock, (messages) =>
      this.#deliver(...messages.map(({ topic, payload }) => publicationOf(topic, payload))),
    );
  }

  /** Gives the function that unsubscribes. `#` leaves out the topics below `$aws/`. */
  subscribe(filter: string, subscriber: Subscriber): () => void {
    const subscription = { filter, subscriber };
    this.#subscriptions.add(subscription);
    return () => this.#subscriptions.delete(subscription);
  }

  /** Subscribes to every topic, those below `$aws/` too. */
  watch(subscriber: Subscriber): () => void {
    const unsubscribers = ['#', '$aws/#'].map((filter) => this.subscribe(filter, subscriber));
    return () => {
      for (const unsubscribe of unsubscribers) unsubscribe();
    };
  }

  /** Gives the reason if the message is refused. */
  publish(publication: Publication): string | undefined {
    const request = shadowRequestOf(publication.topic);
    const fault = request ? undefined : faultIn(publication);
    if (fault) return fault;
    if (publication.clientId === undefined) this.onPublish?.(publication);
    this.#deliver(publication);
    if (request) this.shadows.request(request.operation, request.id, publication.payload.toString(), 'mqtt');
    return undefined;
  }

  /** Ends the connection that has this client id, if there is one. */
  connect(clientId: string, will?: Will): Connection {
    this.#connections.get(clientId)?.disconnect('DUPLICATE_CLIENTID');
    const unsubscribers: (() => void)[] = [];
    const send = (topic: string, payload: unknown): string | undefined =>
      this.publish({ ...publicationOf(topic, payload), clientId });
    const announceEnd = this.presence.connected(clientId);
    const connection = {
      isOpen: true,
      publish: (topic: string, payload: unknown): void => {
        if (connection.isOpen && send(topic, payload)) connection.disconnect('CLIENT_ERROR');
      },
      subscribe: (filter: string, subscriber: Subscriber): void => {
        if (connection.isOpen) unsubscribers.push(this.subscribe(filter, subscriber));
      },
      disconnect: (reason: DisconnectReason = 'CLIENT_INITIATED_DISCONNECT'): void => {
        if (!connection.isOpen) return;
        connection.isOpen = false;
        this.#connections.delete(clientId);
        for (const unsubscribe of unsubscribers) unsubscribe();
        announceEnd(reason);
        if (will && reason !== 'CLIENT_INITIATED_DISCONNECT') send(will.topic, will.payload);
      },
    };
    this.#connections.set(clientId, connection);
    return connection;
  }

  /** What a subscriber publishes waits its turn, so that no answer overtakes its cause. */
  #deliver(...publications: Publication[]): void {
    // The messages of one shadow update have one time, by which the console matches them.
    const now = this.#clock.now();
    const dated = publications.map((each) => [each, now] as const);
    if (this.#undelivered.push(...dated) > dated.length) return;
    try {
      for (const [next, at] of this.#undelivered) {
        for (const { filter, subscriber } of this.#subscriptions)
          if (matches(filter, next.topic)) subscriber(next, at);
      }
    } finally {
      this.#undelivered.length = 0;
    }
  }
}

function publicationOf(topic: string, message: unknown): Publication {
  const isRaw = typeof message === 'string' || Buffer.isBuffer(message);
  return { topic, qos: 1, retain: false, payload: Buffer.from(isRaw ? message : JSON.stringify(message)) };
}
