import * as z from 'zod/mini';
import { InvalidInput, parseInput } from '../protocol/invalid-input.ts';
import { webhookKey } from '../protocol/maker/webhook-key.ts';
import type { LambdaHandler } from '../simulator/aws/lambda-api.ts';
import { localIot, localShadows } from '../simulator/local-iot.ts';
import type { RunnerOptions } from '../simulator/runner.ts';
import type { LocalDeviceCloud, LocalSkillOptions } from './types.ts';

const port = z.optional(z.int().check(z.minimum(0), z.maximum(65_535)));
const optionsSchema = z.strictObject({
  deviceCloud: z.optional(z.looseObject({ kind: z.enum(['webhook', 'lambda', 'shadow', 'iot']) })),
  port,
  mqttPort: port,
  log: z.optional(z.custom((log) => typeof log === 'function', 'must be a function')),
});

/** @throws InvalidInput */
export function runnerOptions(options: LocalSkillOptions): RunnerOptions {
  parseInput(optionsSchema, options, '', 'The options');
  const { deviceCloud, mqttPort = 0, log } = options;
  return { ...(deviceCloud && optionsFor(deviceCloud, mqttPort, log)), log: (_lambda, line) => log?.(line) };
}

function optionsFor(cloud: LocalDeviceCloud, port: number, log: LocalSkillOptions['log']): RunnerOptions {
  if (cloud.kind === 'lambda') {
    if (typeof cloud.handler !== 'function')
      throw InvalidInput.at('deviceCloud.handler', 'must be a function');
    const handler = cloud.handler as LambdaHandler;
    return { handler, settings: { PULL_DISCOVERY: cloud.pullDiscovery === true } };
  }
  if (cloud.kind !== 'webhook') {
    const onRefusal = (clientId: string, topic: string, reason: string): void =>
      log?.(JSON.stringify({ level: 'WARN', message: 'MQTT client disconnected', clientId, topic, reason }));
    const DEVICE_CLOUD = (cloud.kind === 'iot' ? localIot : localShadows)({ ...cloud });
    return { settings: { DEVICE_CLOUD }, mqtt: { port, onRefusal } };
  }
  if (!/^https?:\/\//i.test(cloud.url) || !URL.canParse(cloud.url))
    throw InvalidInput.at('deviceCloud.url', 'must be an address that starts with http:// or https://');
  const key = typeof cloud.secret === 'string' && webhookKey(cloud.secret);
  if (!key) throw InvalidInput.at('deviceCloud.secret', 'must be whsec_ followed by base64');
  return {
    webhookUrl: cloud.url,
    webhookSecret: `whsec_${key.toString('base64')}`,
    settings: { PULL_DISCOVERY: cloud.pullDiscovery === true },
  };
}
