import { Agent, type ClientRequest } from 'node:http';
import { connect, isIP, type Socket } from 'node:net';
import { connect as connectTls, createSecureContext, type SecureContext } from 'node:tls';
import { SECOND } from '../../../protocol/durations.ts';
import type { Clock } from '../clock.ts';
import { CONNECT_OPTIONS } from './transport.ts';

const PORTS: Readonly<Record<string, number>> = { 'http:': 80, 'https:': 443 };
/** NAT gateways drop an idle connection silently, whatever its server promises. */
export const LONGEST_KEEP = 50 * SECOND;
/** A connection is dropped this long before its server would close it, or a request could meet the close. */
const MARGIN = 2 * SECOND;

/** Shared, because Node would otherwise build one for every connection. */
let secureContext: SecureContext | undefined;

/** The connections to one origin. Node's agent lends them to requests; this opens them, also ahead of need. */
export class Pool extends Agent {
  readonly #host: string;
  readonly #port: number;
  readonly #isSecure: boolean;
  readonly #clock: Clock;
  readonly #open = new Set<Socket>();
  /** Connections that were opened ahead, and that the agent does not know yet. */
  readonly #spare = new Set<Socket>();
  /** The idle connections, and until when each may be used. */
  readonly #idle = new Map<Socket, number>();
  /**
   * How long an unused connection is kept. A server has a separate timeout for that, which `Keep-Alive` does not give.
   */
  readonly #keepSpareFor: number;
  #keepFor: number;
  #tlsSession: Buffer | undefined;
  /** Some servers break off a handshake that offers a session, and a full one always works. */
  #mayResume = true;

  constructor({ protocol, hostname, port }: URL, clock: Clock, keepFor: number) {
    // The agent skips a dropped connection only at the front of its list, so it must take connections from there.
    super({ keepAlive: true, scheduling: 'fifo' });
    const usualPort = PORTS[protocol];
    if (!usualPort) throw new TypeError(`${protocol} is not HTTP`);
    this.#host = hostname.replace(/^\[|\]$/g, '');
    this.#port = Number(port || usualPort);
    this.#isSecure = protocol === 'https:';
    this.#clock = clock;
    this.#keepSpareFor = keepFor;
    this.#keepFor = keepFor;
  }

  openAhead(connections: number): void {
    if (this.#keepFor <= 0) return;
    for (let count = this.#open.size; count < connections; count++) {
      const socket = this.#connect();
      this.#spare.add(socket);
      this.#setIdle(socket, Math.min(this.#keepSpareFor, this.#keepFor));
    }
  }

  /** Reads from the `Keep-Alive` header how long the server keeps an idle connection. */
  noteKeepAlive(keepAliveHeader: string | string[] | undefined): void {
    const [, seconds] = /timeout=(\d+)/.exec(String(keepAliveHeader)) ?? [];
    if (seconds) this.#keepFor = Math.min(Number(seconds) * SECOND - MARGIN, LONGEST_KEEP);
  }

  /** Drops expired connections by the clock, because no timer runs while Lambda has frozen the process. */
  dropStale(): void {
    for (const [socket, until] of this.#idle) {
      // What a server says unasked, such as a 408, must not pass for an answer.
      const isSpoilt = !socket.writable || socket.readableLength > 0;
      if (isSpoilt || this.#clock.now() >= until) this.#drop(socket);
    }
  }

  override createConnection(): Socket {
    const [spare] = this.#spare;
    if (!spare) return this.#connect();
    this.#setInUse(spare);
    return spare;
  }

  override keepSocketAlive(socket: Socket): boolean {
    if (this.#keepFor > 0) this.#setIdle(socket, this.#keepFor);
    return this.#keepFor > 0;
  }

  override reuseSocket(socket: Socket, request: ClientRequest): void {
    super.reuseSocket(socket, request);
    this.#setInUse(socket);
  }

  override destroy(): void {
    for (const socket of this.#open) this.#drop(socket);
  }

  #connect(): Socket {
    const address = { host: this.#host, port: this.#port, ...CONNECT_OPTIONS };
    const socket = this.#isSecure ? this.#connectSecurely(address) : connect(address);
    const drop = (): void => this.#drop(socket);
    this.#open.add(socket);
    return socket.setNoDelay().on('error', drop).on('close', drop).on('timeout', drop);
  }

  #connectSecurely(address: { host: string; port: number }): Socket {
    secureContext ??= createSecureContext();
    const servername = isIP(address.host) ? undefined : address.host;
    const session = this.#mayResume ? this.#tlsSession : undefined;
    return connectTls({ ...address, servername, secureContext, session })
      .on('session', (next) => {
        this.#tlsSession = next;
      })
      .on('error', () => {
        if (session) this.#mayResume = false;
      });
  }

  #setIdle(socket: Socket, keepFor: number): void {
    this.#idle.set(socket, this.#clock.now() + keepFor);
    socket.setTimeout(keepFor).unref();
  }

  #setInUse(socket: Socket): void {
    this.#spare.delete(socket);
    this.#idle.delete(socket);
    socket.setTimeout(0).ref();
  }

  #drop(socket: Socket): void {
    for (const sockets of [this.#open, this.#spare, this.#idle]) sockets.delete(socket);
    socket.destroy();
  }
}
