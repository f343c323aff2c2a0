import { afterEach } from '@jest/globals';
import { connectAsync } from 'mqtt';

/** Gives the function that connects a stock MQTT client to `url()`. The clients end with each test. */
export function useMqtt(url) {
  const clients = [];
  afterEach(() => Promise.all(clients.splice(0).map((client) => client.endAsync(true))));
  return async (clientId, options = {}) => {
    const client = await connectAsync(url(), { clientId, reconnectPeriod: 0, ...options });
    clients.push(client);
    return client;
  };
}
