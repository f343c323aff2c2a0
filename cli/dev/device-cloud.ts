import type { DeviceCloudSettings } from '../../lambda/wiring/settings.ts';
import { InvalidInput } from '../../protocol/invalid-input.ts';
import { isObject } from '../../protocol/json.ts';
import { localIot, localShadows } from '../../simulator/local-iot.ts';
import type { RunnerOptions } from '../../simulator/runner.ts';
import { readJsonFile } from '../json-file.ts';
import { printable } from '../printing.ts';
import { UsageError } from '../usage-error.ts';
import { DEFAULT_MQTT_PORT, type DeviceCloudFlags, type DeviceCloudKind } from './flags.ts';
import { loadHandler } from './handler-file.ts';

/** The flags that only some kinds take. */
const KINDS_OF: readonly (readonly [keyof DeviceCloudFlags, string, readonly DeviceCloudKind[]])[] = [
  ['deviceCloudUrl', '--device-cloud-url', ['webhook']],
  ['webhookSecret', '--webhook-secret', ['webhook']],
  ['handler', '--handler', ['lambda']],
  ['shadow', '--shadow', ['shadow']],
  ['mqttPort', '--mqtt-port', ['shadow', 'iot']],
  ['topicPrefix', '--topic-prefix', ['shadow', 'iot']],
];

/** What the runner needs for a device cloud other than a webhook. */
export async function deviceCloudOptions(flags: DeviceCloudFlags): Promise<RunnerOptions> {
  const { deviceCloud: kind = 'webhook', mqttPort: port = DEFAULT_MQTT_PORT } = flags;
  for (const [name, flag, kinds] of KINDS_OF) {
    if (flags[name] !== undefined && !kinds.includes(kind))
      throw new UsageError(`${flag} needs --device-cloud ${kinds.join(' or ')}`);
  }
  if (kind === 'webhook') return {};
  if (kind === 'lambda') return { handler: await loadHandler(flags.handler) };
  return { settings: { DEVICE_CLOUD: await iotSettings(flags) }, mqtt: { port, onRefusal } };
}

async function iotSettings({
  deviceCloud,
  shadow,
  topicPrefix,
}: DeviceCloudFlags): Promise<DeviceCloudSettings> {
  const file = shadow === undefined ? {} : await readJsonFile(shadow);
  if (file === undefined) throw new UsageError(`--shadow: there is no file ${shadow}`);
  if (!isObject(file)) throw new UsageError(`${shadow} must hold an object, such as {"keys": {}}`);
  try {
    return (deviceCloud === 'iot' ? localIot : localShadows)({
      ...file,
      ...(topicPrefix && { topicPrefix }),
    });
  } catch (error) {
    if (!(error instanceof InvalidInput)) throw error;
    throw new UsageError(printable(shadow ? `${shadow}: ${error.message}` : error.message));
  }
}

function onRefusal(clientId: string, topic: string, reason: string): void {
  console.error(printable(`WARN broker: ${clientId} is disconnected for publishing to ${topic}. ${reason}.`));
}

/** For an error of `listen`. */
export function portProblem(
  { code, port }: NodeJS.ErrnoException & { port?: number },
  flag: string,
): UsageError {
  const problem = code === 'EADDRINUSE' ? 'is in use' : `cannot be opened (${code})`;
  return new UsageError(`port ${port} ${problem}: choose another with ${flag}`);
}
