import type { Addresses, World } from '../world.ts';
import { type Certificate, certificateFor } from './certificate.ts';
import { type RemoteHost, remoteHost } from './remote-host.ts';

/** Within the home region, and between it and a region abroad. */
export const ROUND_TRIP_MS = { home: 2, abroad: 75 } as const;

const HOSTS = {
  keys: '127.0.0.2',
  webhook: '127.0.0.3',
  dynamodb: '127.0.0.4',
  sqs: '127.0.0.5',
  secrets: '127.0.0.6',
  lambda: '127.0.0.7',
} as const;

/** The world's services as a Lambda finds them: each at an address of its own, with TLS, and a round trip away. */
export class Network {
  readonly #world: World;
  readonly #certificate: Certificate;
  readonly #started: RemoteHost[] = [];

  constructor(world: World, certificate: Certificate) {
    this.#world = world;
    this.#certificate = certificate;
  }

  async servicesAt(roundTripMs: number): Promise<Addresses> {
    const { loopback } = this.#world;
    return {
      keys: await this.host('keys', loopback.keys, roundTripMs),
      webhook: await this.host('webhook', loopback.webhook, roundTripMs),
      dynamodb: await this.host('dynamodb', loopback.dynamodb, roundTripMs),
      sqs: await this.host('sqs', loopback.sqs, roundTripMs),
      secrets: await this.host('secrets', loopback.secrets, roundTripMs),
      certificateFile: this.#certificate.file,
    };
  }

  /** Gives the address at which the service of `url` is a round trip away. */
  async host(name: keyof typeof HOSTS, url: string, roundTripMs: number): Promise<string> {
    const host = await remoteHost(HOSTS[name], url, roundTripMs, this.#certificate);
    this.#started.push(host);
    return host.url;
  }

  close(): void {
    for (const host of this.#started) host.close();
  }
}

export async function inNetwork<T>(world: World, work: (network: Network) => Promise<T>): Promise<T> {
  const network = new Network(world, await certificateFor(Object.values(HOSTS), world.workshop.folder));
  return work(network).finally(() => network.close());
}
