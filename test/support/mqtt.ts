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

/**
 * Firmware as AWS's samples have it: it reports on connecting, asks for its shadow, and obeys each delta. It never
 * clears `desired`. `obey(delta)` gives what it then reports, or nothing.
 */
export async function playShadow(
  client,
  state,
  { obey = (delta) => delta, thing = client.options.clientId } = {},
) {
  const shadow = `$aws/things/${thing}/shadow`;
  const device = {
    client,
    state: structuredClone(state),
    deltas: [],
    report(changes) {
      Object.assign(device.state, changes);
      return client.publishAsync(`${shadow}/update`, JSON.stringify({ state: { reported: changes } }));
    },
  };
  const synced = new Promise((resolve) => {
    client.on('message', async (topic, payload) => {
      const { state: given } = JSON.parse(payload);
      const delta = topic.endsWith('/delta') ? given : given.delta;
      if (delta) device.deltas.push(delta);
      const changes = delta && obey(delta);
      if (changes) await device.report(changes);
      resolve();
    });
  });
  await client.subscribeAsync([`${shadow}/update/delta`, `${shadow}/get/accepted`], { qos: 1 });
  await device.report(state);
  await Promise.all([client.publishAsync(`${shadow}/get`, ''), synced]);
  return device;
}
