import { once } from 'node:events';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import { Aedes, type Client, type PublishPacket } from 'aedes';
import type { Connection, IotBroker } from './broker.ts';
import type { DisconnectReason } from './presence.ts';
import { matches, type Publication } from './topics.ts';

/** Members of aedes's client that its types leave out. */
type KnownClient = Client & { readonly _disconnected: boolean; readonly subscriptions: object };

/** No wildcard matches this topic, so aedes hands a message on it to nobody. */
const NOWHERE = '$SYS/taken';

const subscribes = (client: Client, topic: string): boolean =>
  Object.keys((client as KnownClient).subscriptions).some((filter) => matches(filter, topic));

/**
 * MQTT 3.1.1 on loopback, with no TLS and no policies. aedes keeps the sessions, and every message passes through the
 * simulated AWS IoT.
 */
export class MqttServer {
  /** Hears why a client is being disconnected. AWS would only log that. */
  onRefusal: ((clientId: string, topic: string, reason: string) => void) | undefined;
  readonly #broker: IotBroker;
  readonly #aedes = new Aedes({ maxClientsIdLength: 128 });
  readonly #server: Server;
  readonly #sockets = new Set<Socket>();
  readonly #clients = new Map<string, Client>();
  readonly #connections = new Map<string, Connection>();
  readonly #reasons = new WeakMap<Client, DisconnectReason>();
  #unsubscribe = (): void => undefined;
  #forwarded: Promise<unknown> = Promise.resolve();

  constructor(broker: IotBroker) {
    this.#broker = broker;
    this.#server = createServer({ noDelay: true }, (socket) => {
      this.#sockets.add(socket.once('close', () => this.#sockets.delete(socket)));
      this.#aedes.handle(socket);
    });
    this.#aedes.authorizePublish = (client, packet, done) => done(client && this.#take(client, packet));
    // aedes lets `#` match the topics below `$aws/`, which AWS does not.
    this.#aedes.authorizeForward = (client, packet) => (subscribes(client, packet.topic) ? packet : null);
    this.#reportPresence();
  }

  get url(): string {
    return `mqtt://127.0.0.1:${(this.#server.address() as AddressInfo).port}`;
  }

  hasSubscriber(topic: string): boolean {
    return [...this.#clients.values()].some((client) => subscribes(client, topic));
  }

  async listen(port: number): Promise<this> {
    await once(this.#server.listen(port, '127.0.0.1'), 'listening');
    await this.#aedes.listen();
    this.#unsubscribe = this.#broker.watch((publication) => this.#forward(publication));
    return this;
  }

  async close(): Promise<void> {
    this.#unsubscribe();
    const closed = once(this.#server.close(), 'close');
    await new Promise<void>((resolve) => this.#aedes.close(resolve));
    for (const socket of this.#sockets) socket.destroy();
    await closed;
  }

  #reportPresence(): void {
    const clients = this.#clients;
    this.#aedes.authenticate = ({ id }, _name, _password, done) => {
      const earlier = clients.get(id);
      if (earlier) this.#reasons.set(earlier, 'DUPLICATE_CLIENTID');
      done(null, true);
    };
    this.#aedes.on('keepaliveTimeout', (client) => this.#reasons.set(client, 'MQTT_KEEP_ALIVE_TIMEOUT'));
    this.#aedes.on('client', (client) => {
      clients.set(client.id, client);
      this.#connections.set(client.id, this.#broker.connect(client.id));
    });
    this.#aedes.on('clientDisconnect', (client) => {
      if (clients.get(client.id) !== client) return;
      const otherwise = (client as KnownClient)._disconnected ? undefined : 'CONNECTION_LOST';
      this.#connections.get(client.id)?.disconnect(this.#reasons.get(client) ?? otherwise);
      this.#connections.delete(client.id);
      clients.delete(client.id);
    });
  }

  /** Hands a client's message, or its will, to AWS IoT. An error makes aedes end the connection. */
  #take(client: Client, packet: PublishPacket): Error | undefined {
    const { topic, qos, retain } = packet;
    const fault =
      qos === 2
        ? 'AWS IoT Core does not support QoS 2'
        : this.#broker.publish({
            topic,
            qos,
            retain,
            payload: Buffer.from(packet.payload),
            clientId: client.id,
          });
    Object.assign(packet, { topic: NOWHERE, retain: false });
    if (!fault) return undefined;
    this.#reasons.set(client, 'CLIENT_ERROR');
    this.onRefusal?.(client.id, topic, fault);
    return new Error(fault);
  }

  /** One at a time, because aedes drops a message that a later one has overtaken. */
  #forward({ topic, payload, qos, retain }: Publication): void {
    const packet = { cmd: 'publish', topic, payload, qos: qos ? 1 : 0, retain, dup: false } as const;
    this.#forwarded = this.#forwarded.then(() => new Promise((done) => this.#aedes.publish(packet, done)));
  }
}
