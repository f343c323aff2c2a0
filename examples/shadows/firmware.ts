// A dimmer that knows only its AWS IoT shadow, and nothing of Alexa.
import { connectAsync } from 'mqtt';

interface State {
  readonly relay?: { readonly on: boolean };
  readonly level?: number;
}

export interface Dimmer {
  /** Someone works the wall switch or the knob. */
  touch(change: State): Promise<unknown>;
  unplug(): Promise<void>;
}

export async function startDimmer(brokerUrl: string, thing: string): Promise<Dimmer> {
  const shadow = `$aws/things/${thing}/shadow`;
  const client = await connectAsync(brokerUrl, { clientId: thing });
  const report = (reported: State): Promise<unknown> =>
    client.publishAsync(`${shadow}/update`, JSON.stringify({ state: { reported } }), { qos: 1 });

  client.on('message', (_topic, payload) => {
    const { state: delta } = JSON.parse(payload.toString()) as { state: State };
    console.log(`  The dimmer obeys ${JSON.stringify(delta)}`);
    report(delta).catch(console.error);
  });
  await client.subscribeAsync(`${shadow}/update/delta`, { qos: 1 });
  await report({ relay: { on: false }, level: 255 });
  return { touch: report, unplug: () => client.endAsync() };
}
