import { once } from 'node:events';
import { Agent, request } from 'node:http';
import { createServer as createHttpsServer } from 'node:https';
import { type AddressInfo, connect, createServer, type Server, type Socket } from 'node:net';
import { setTimeout as pause } from 'node:timers/promises';
import type { Certificate } from './certificate.ts';

export interface RemoteHost {
  readonly url: string;
  close(): void;
}

/** Puts a loopback service behind TLS, at an address of its own, and a round trip away. */
export async function remoteHost(
  address: string,
  serviceUrl: string,
  roundTripMs: number,
  { key, cert }: Certificate,
): Promise<RemoteHost> {
  const agent = new Agent({ keepAlive: true });
  const front = createHttpsServer({ key, cert, keepAliveTimeout: 120_000 }, (incoming, outgoing) => {
    const { method, url: path } = incoming;
    const headers = { ...incoming.headers, host: new URL(serviceUrl).host };
    const forwarded = request(serviceUrl, { method, path, headers, agent }, (answer) =>
      answer.pipe(outgoing.writeHead(answer.statusCode ?? 502, answer.headers)),
    );
    incoming.pipe(forwarded.on('error', () => outgoing.destroy()));
  });
  const frontPort = await listen(front, '127.0.0.1');

  const line = createServer({ noDelay: true }, (near) => {
    const far = connect({ host: '127.0.0.1', port: frontPort, noDelay: true });
    delay(near, far, roundTripMs);
    far.on('error', () => undefined).on('close', () => near.end());
    far.pipe(near);
  });
  return {
    url: `https://${address}:${await listen(line, address)}`,
    close(): void {
      line.close();
      front.close().closeAllConnections();
      agent.destroy();
    },
  };
}

async function listen(server: Server, address: string): Promise<number> {
  await once(server.listen(0, address), 'listening');
  return (server.address() as AddressInfo).port;
}

/** The way there takes the whole round trip, because timers are too coarse for two halves of 2 ms. */
function delay(from: Socket, to: Socket, roundTripMs: number): void {
  // The kernel has answered TCP's handshake at once, so the first bytes wait out that round trip too.
  const openAt = performance.now() + roundTripMs;
  let carried: Promise<unknown> = Promise.resolve();
  from.on('data', (chunk) => {
    const arrived = pause(Math.max(0, openAt - performance.now()) + roundTripMs);
    carried = Promise.all([carried, arrived]).then(() => to.write(chunk));
  });
  from.on('error', () => undefined).on('close', () => carried.then(() => to.destroy()));
}
