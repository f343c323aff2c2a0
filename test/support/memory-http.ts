import { Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { systemClock } from '../../lambda/platform/clock.ts';
import { NodeTransport } from '../../lambda/platform/transport/node.ts';
import { passCallTime } from './clock.ts';

const withLowerCaseNames = (headers = {}) =>
  Object.fromEntries(Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value]));

const bytesOf = (body = '') => (typeof body === 'string' ? Buffer.from(body) : Buffer.concat([body]));

/** Hands a request straight to the `Service` that it is for, with no socket. Any other address gets real HTTP. */
export class MemoryTransport {
  #real = new NodeTransport(systemClock);
  #services;

  /** @param services Gives the services that are reached in memory. */
  constructor(services) {
    this.#services = services;
  }

  async request(url, outgoing) {
    const service = this.#serviceAt(url);
    if (!service) return this.#real.request(url, outgoing);
    // A turn of the event loop each way lets concurrent requests interleave, as they do on a network.
    await nextTurn();
    passCallTime();
    const reply = await service.reply({
      method: outgoing.method,
      path: url.pathname,
      query: url.searchParams,
      headers: { host: url.host, ...withLowerCaseNames(outgoing.headers) },
      body: bytesOf(outgoing.body),
    });
    await nextTurn();
    if (reply === 'hang up') throw Object.assign(new Error('socket hang up'), { code: 'ECONNRESET' });
    return {
      statusCode: reply.status,
      headers: withLowerCaseNames(reply.headers),
      body: streamOf(reply.body),
    };
  }

  openAhead(address, connections) {
    if (!this.#serviceAt(new URL(address))) this.#real.openAhead(address, connections);
  }

  close() {
    return this.#real.close();
  }

  #serviceAt({ origin }) {
    return this.#services().find((service) => service.url === origin && service.isListening);
  }
}

function streamOf(body) {
  if (body instanceof Readable) return body;
  const stream = new Readable();
  if (body) stream.push(body);
  stream.push(null);
  return stream;
}
