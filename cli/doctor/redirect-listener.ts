import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { UsageError } from '../usage-error.ts';

/**
 * The loopback address to which a login server sends the browser back.
 *
 * @see https://www.rfc-editor.org/rfc/rfc8252#section-7.3
 */
export class RedirectListener {
  readonly redirectUri: string;
  readonly #server: Server;

  private constructor(server: Server, redirectUri: string) {
    this.#server = server;
    this.redirectUri = redirectUri;
  }

  static async open(address: string): Promise<RedirectListener> {
    const { hostname, port } = new URL(address);
    const server = createServer().listen(Number(port || 80), hostname === '[::1]' ? '::1' : '127.0.0.1');
    await once(server, 'listening').catch((error: NodeJS.ErrnoException) => {
      throw new UsageError(
        `Cannot listen on port ${port} (${error.code}). Choose another with --redirect-uri`,
      );
    });
    // Servers compare the address letter by letter, so it stays as typed. Port 0 stands for any free one.
    const chosen = (server.address() as AddressInfo).port;
    return new RedirectListener(
      server,
      port === '0' ? address.replace(/:0+(?=\/|$)/, `:${chosen}`) : address,
    );
  }

  /** The next redirect's query. Any web page can call this port, so one without our `state` changes nothing. */
  next(states: readonly string[]): Promise<Record<string, string>> {
    return new Promise((resolve) => {
      this.#server.removeAllListeners('request').on('request', (request, response) => {
        const query = Object.fromEntries(new URLSearchParams(request.url?.replace(/^[^?]*/, '')));
        const isOurs = states.some((state) => state === query.state);
        response.writeHead(isOurs ? 200 : 400, { 'content-type': 'text/plain', 'cache-control': 'no-store' });
        if (!isOurs)
          response.end('This is not the login that the doctor began: its state is missing or changed.');
        else
          response
            .on('close', () => resolve(query))
            .end('You can close this tab and go back to the terminal.');
      });
    });
  }

  close(): void {
    this.#server.close().closeAllConnections();
  }
}
