import { byDeadline, type Clock, DeadlinePassed } from './clock.ts';
import { NodeTransport } from './transport/node.ts';
import type { HttpHeaders, Outgoing, Transport } from './transport/transport.ts';

export interface HttpRequest {
  readonly url: string;
  readonly method: string;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: string | Uint8Array;
  /** When to give up on the whole exchange, on the clock. */
  readonly deadline: number;
  /** The largest answer to take. */
  readonly maxBytes: number;
}

export interface HttpResponse {
  readonly status: number;
  readonly headers: HttpHeaders;
  readonly body: Buffer;
}

/** There was no complete answer. The message names the host only: a path or query may hold a secret. */
export class HttpFailure extends Error {
  override readonly name = 'HttpFailure';
  readonly kind: 'timeout' | 'connection' | 'too-large';

  constructor(kind: HttpFailure['kind'], message: string) {
    super(message);
    this.kind = kind;
  }
}

export const isSuccess = (status: number): boolean => status >= 200 && status < 300;

/** Every outgoing call has a deadline and a size limit. It is never repeated, and no redirect is followed. */
export class HttpClient {
  readonly #transport: Transport;
  readonly #clock: Clock;

  constructor(clock: Clock, transport: Transport = new NodeTransport(clock)) {
    this.#transport = transport;
    this.#clock = clock;
  }

  /**
   * Gives the answer, whatever its status.
   *
   * @throws HttpFailure if there is no complete answer by the deadline, or it is too large.
   */
  async send({
    url: address,
    method,
    headers,
    body,
    deadline,
    maxBytes,
  }: HttpRequest): Promise<HttpResponse> {
    const url = new URL(address);
    const ending = new AbortController();
    try {
      if (deadline <= this.#clock.now()) throw new DeadlinePassed();
      const outgoing = { method, headers, body, signal: ending.signal };
      return await byDeadline(this.#clock, deadline, this.#exchange(url, outgoing, maxBytes));
    } catch (error) {
      ending.abort();
      throw failureOf(error as NodeJS.ErrnoException, url.host);
    }
  }

  close(): Promise<void> {
    return this.#transport.close();
  }

  async #exchange(url: URL, outgoing: Outgoing, maxBytes: number): Promise<HttpResponse> {
    const { statusCode, headers, body } = await this.#transport.request(url, outgoing);
    const chunks: Buffer[] = [];
    let size = 0;
    await new Promise((resolve, reject) => {
      body.on('end', resolve).on('error', reject);
      body.on('data', (chunk: Buffer) => {
        size += chunk.length;
        if (size <= maxBytes) chunks.push(chunk);
        else reject(new HttpFailure('too-large', `${url.host} answered with more than ${maxBytes} bytes`));
      });
    });
    return { status: statusCode, headers, body: Buffer.concat(chunks) };
  }
}

function failureOf(error: NodeJS.ErrnoException, host: string): HttpFailure {
  if (error instanceof HttpFailure) return error;
  if (error instanceof DeadlinePassed) return new HttpFailure('timeout', `${host} did not answer in time`);
  return new HttpFailure('connection', `The connection to ${host} failed: ${error.code ?? error.name}`);
}
