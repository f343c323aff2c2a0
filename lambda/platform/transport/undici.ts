import { Agent } from 'undici';
import { CONNECT_OPTIONS, type Transport } from './transport.ts';

/** For Login with Amazon and the event gateway. undici is large, so no voice command may load this file. */
export function undiciTransport(): Transport {
  const agent = new Agent({ connect: CONNECT_OPTIONS });
  return {
    request: ({ origin, pathname, search }, outgoing) =>
      agent.request({ ...outgoing, origin, path: pathname + search }),
    close: () => agent.destroy(),
  };
}
