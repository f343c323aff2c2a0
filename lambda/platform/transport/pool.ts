import { Agent, type ClientRequest } from 'node:http';
import { connect, isIP, type Socket } from 'node:net';
import { connect as connectTls, createSecureContext, type SecureContext } from 'node:tls';
import { SECOND } from '../../../protocol/durations.ts';
import type { Clock } from '../clock.ts';
import { CONNECT_OPTIONS } from './transport.ts';

const PORTS: Readonly<Record<string, number>> = { 'http:': 80, 'https:': 443 };
/** Gateways on the way forget an idle connection without a word, whatever its server promises. */
export const LONGEST_KEEP = 50 * SECOND;
/** So that a request does not cross the server's goodbye. */
const MARGIN = 2 * SECOND;

/** Node would make one for every connection. */
let secureContext: SecureContext | undefined;

/** The connections to one origin. Node's agent lends them to requests; this opens them, also ahead of need. */
export class Pool extends Agent {
  readonly #host: string;
  readonly #port: number;
  readonly #isSecure: boolean;
  readonly #clock: Clock;
  readonly #open = new Set<Socket>();
  /** Opened ahead, and not yet known to the agent. */
  readonly #spare = new Set<Socket>();
  /** The idle ones, and until when each is trusted. */
  readonly #idle = new Map<Socket, number>();
  /** A server waits for a first request by a timer of its own, of which `Keep-Alive` says nothing. */
  readonly #keepSpareFor: number;
  #keepFor: number;
  #tlsSession: Buffer | undefined;
  /** Some servers break off a handshake that offers a session, and a full one always works. */
  #mayResume = true;

  constructor({ protocol, hostname, port }: URL, clock: Clock, keepFor: number) {
    // Only at the front of its list does the agent skip a connection that has just been dropped.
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

  /** Takes the server's word on how long it keeps an idle connection. */
  noteKeepAlive(keepAliveHeader: string | string[] | undefined): void {
    const [, seconds] = /timeout=(\d+)/.exec(String(keepAliveHeader)) ?? [];
    if (seconds) this.#keepFor = Math.min(Number(seconds) * SECOND - MARGIN, LONGEST_KEEP);
  }

  /** No timer runs while Lambda has frozen the process, so the clock decides. */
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
