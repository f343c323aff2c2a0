import { request } from 'node:http';
import { SECOND } from '../../../protocol/durations.ts';
import type { Clock } from '../clock.ts';
import { Pool } from './pool.ts';
import type { Incoming, Outgoing, Transport } from './transport.ts';

/** Node's and Apache's servers close an idle connection after 5 s, and a command that meets that is not sent again. */
const KEEP_FOR = 4 * SECOND;

/** Node's own HTTP stack, which costs a cold start next to nothing. */
export class NodeTransport implements Transport {
  readonly #pools = new Map<string, Pool>();
  readonly #clock: Clock;
  readonly #keepFor: number;

  /** @param keepFor How long an idle connection is trusted, unless its server says. */
  constructor(clock: Clock, keepFor: number = KEEP_FOR) {
    this.#clock = clock;
    this.#keepFor = keepFor;
  }

  request(url: URL, { method, headers, body, signal }: Outgoing): Promise<Incoming> {
    return new Promise((resolve, reject) => {
      const pool = this.#poolOf(url);
      const length = body === undefined ? {} : { 'content-length': Buffer.byteLength(body) };
      const path = url.pathname + url.search;
      const sent = request({ agent: pool, method, path, headers: { host: url.host, ...length, ...headers } })
        .on('response', (response) => {
          pool.noteKeepAlive(response.headers['keep-alive']);
          resolve({ statusCode: response.statusCode ?? 0, headers: response.headers, body: response });
        })
        .on('error', reject)
        .end(body);
      // Passing `signal` to `request` is slower: Node then watches each request's end, to remove its listener.
      signal.addEventListener('abort', () => sent.destroy(signal.reason));
    });
  }

  openAhead(address: string, connections = 1): void {
    try {
      this.#poolOf(new URL(address)).openAhead(connections);
    } catch {
      // The request that follows will fail in the same way, and report why.
    }
  }

  async close(): Promise<void> {
    for (const pool of this.#pools.values()) pool.destroy();
  }

  #poolOf(url: URL): Pool {
    const pool = this.#pools.get(url.origin) ?? new Pool(url, this.#clock, this.#keepFor);
    this.#pools.set(url.origin, pool);
    pool.dropStale();
    return pool;
  }
}
