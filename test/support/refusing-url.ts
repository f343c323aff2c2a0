import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/**
 * An address on loopback that refuses connections until the process ends. A closed server's port could go to another
 * test's server, so this port is held by a client's socket, on which nothing listens.
 */
export async function refusingUrl() {
  const server = createServer((socket) => socket.unref()).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const client = connect({ host: '127.0.0.1', port: server.address().port, localAddress: '127.0.0.1' });
  await Promise.all([once(client, 'connect'), once(server, 'connection')]);
  server.close();
  return `http://127.0.0.1:${client.unref().localPort}`;
}
