import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { pipeline } from 'node:stream';
import { Problem, problemOf } from '../../lambda/state-api/problem.ts';
import { type Handler, json, type Reply, type Request } from './messages.ts';

/** Wraps a service's handler, to fail or delay a request before or after `proceed`. */
export type Interceptor = (
  request: Request,
  proceed: () => Promise<Reply | 'hang up'>,
) => ReturnType<Handler>;

/** As much as API Gateway takes. */
const MAX_REQUEST_BYTES = 10 * 1024 * 1024;
const OWN_NAMES = ['127.0.0.1', 'localhost', '[::1]'];

/** An HTTP server on loopback. It refuses a foreign `Host` or `Origin`, so no web page can drive it. */
export class Service {
  interceptor: Interceptor | undefined;
  readonly #server: Server;
  readonly #handler: Handler;
  #port = 0;

  constructor(handler: Handler) {
    this.#handler = handler;
    this.#server = createServer({ keepAliveTimeout: 120_000, noDelay: true }, (request, response) => {
      void this.#receive(request)
        .catch(problemReply)
        .then((reply) => send(response, reply));
    });
  }

  get url(): string {
    return `http://127.0.0.1:${this.#port}`;
  }

  get isListening(): boolean {
    return this.#server.listening;
  }

  async listen(port = 0): Promise<this> {
    await once(this.#server.listen(port, '127.0.0.1'), 'listening');
    this.#port = (this.#server.address() as AddressInfo).port;
    return this;
  }

  async close(): Promise<void> {
    if (!this.isListening) return;
    const closed = once(this.#server.close(), 'close');
    this.#server.closeAllConnections();
    await closed;
  }

  /** Answers through the interceptor, if there is one. An error becomes a problem document. */
  async reply(request: Request): Promise<Reply | 'hang up'> {
    const proceed = async (): Promise<Reply | 'hang up'> => this.#handler(request);
    try {
      return await (this.interceptor ? this.interceptor(request, proceed) : proceed());
    } catch (error) {
      return problemReply(error);
    }
  }

  async #receive(incoming: IncomingMessage): Promise<Reply | 'hang up'> {
    this.#requireOwnSite(incoming);
    return this.reply(await read(incoming));
  }

  #requireOwnSite({ headers: { host = '', origin } }: IncomingMessage): void {
    const own = OWN_NAMES.map((name) => (this.#port === 80 ? name : `${name}:${this.#port}`));
    if (!own.includes(host.toLowerCase()))
      throw new Problem(403, `The Host header must be ${own[0]} or ${own[1]}.`);
    if (origin !== undefined && !own.some((name) => origin === `http://${name}`)) {
      throw new Problem(403, 'Requests from other web pages are refused.');
    }
  }
}

function problemReply(error: unknown): Reply {
  const problem = problemOf(error);
  const isOurFault = problem.status >= 500 && !(error instanceof Problem);
  return json(
    problem.status,
    isOurFault ? { ...problem, detail: String(error) } : problem,
    'application/problem+json',
  );
}

function read(incoming: IncomingMessage): Promise<Request> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    incoming.on('error', reject);
    incoming.on('data', (chunk: Buffer) => {
      size += chunk.length;
      if (size <= MAX_REQUEST_BYTES) chunks.push(chunk);
    });
    incoming.on('end', () => {
      if (size > MAX_REQUEST_BYTES)
        return reject(
          new Problem(413, `The body is over API Gateway's limit of ${MAX_REQUEST_BYTES} bytes.`),
        );
      const { method = 'GET', url = '/', headers } = incoming;
      const [path = '/', ...query] = url.split('?');
      resolve({
        method,
        path,
        query: new URLSearchParams(query.join('?')),
        headers,
        body: Buffer.concat(chunks),
      });
    });
  });
}

function send(response: ServerResponse, reply: Reply | 'hang up'): void {
  if (reply === 'hang up') {
    response.destroy();
    return;
  }
  const { status, headers = {}, body } = reply;
  response.statusCode = status;
  // With a test's clock moved on, the AWS SDK would take Node's Date header for clock skew.
  response.sendDate = false;
  for (const [name, value] of Object.entries(headers)) response.setHeader(name, value);
  if (typeof body === 'object' && 'pipe' in body) pipeline(body, response, () => undefined);
  else response.end(body);
}
