import { jsonOrText } from './activity.ts';
import type { MqttServer } from './aws/iot/mqtt-server.ts';
import { keepIotIn } from './data-dir.ts';
import { dig } from './dig.ts';
import type { System } from './system.ts';

export interface MqttOptions extends Partial<Pick<MqttServer, 'onRefusal'>> {
  /** 0 takes any free port. */
  readonly port: number;
}

/** An update of a shadow makes up to four messages. Only its answer is an exchange, as that repeats the request. */
const IS_EXCHANGE = /^(?!\$)|^\$aws\/events\/|\/update\/(accepted|rejected)$/;

/** Lets MQTT clients reach the system's AWS IoT, whose messages become exchanges from now on. */
export async function serveMqtt(system: System, options: MqttOptions): Promise<MqttServer> {
  const { aws, activity } = system;
  if (system.options.dataDir) keepIotIn(system.options.dataDir, aws.iot);
  aws.iot.watch(({ topic, payload }, at) => {
    if (!IS_EXCHANGE.test(topic)) return;
    const request = jsonOrText(payload.toString());
    activity.publish({
      channel: 'iot',
      startedAt: at,
      endedAt: at,
      method: 'PUBLISH',
      url: topic,
      request,
      status: /^\$aws\/things\/.*\/rejected$/.test(topic) ? Number(dig(request, 'code')) : 200,
      response: undefined,
    });
  });
  const server = new (await import('./aws/iot/mqtt-server.ts')).MqttServer(aws.iot);
  server.onRefusal = options.onRefusal;
  return server.listen(options.port);
}
