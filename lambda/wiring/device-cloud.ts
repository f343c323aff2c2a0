import { once } from '../../protocol/alexa/capabilities/once.ts';
import type { DeviceCloud } from '../devices/cloud/device-cloud.ts';
import { Webhook } from '../devices/cloud/webhook.ts';
import type { LoadShadows } from '../devices/shadows/shadows.ts';
import type { Platform } from './platform.ts';
import type { DeviceCloudSettings } from './settings.ts';

export function wireDeviceCloud(
  platform: Platform,
  settings: DeviceCloudSettings,
  shadows?: LoadShadows,
): DeviceCloud {
  if (settings.kind === 'webhook') return new Webhook({ ...platform, ...settings });
  // The other kinds are loaded on demand, so that a deployment with a webhook never reads them.
  if (settings.kind === 'lambda') {
    const lambda = once(async () => {
      const { MakerLambda } = await import('../devices/cloud/lambda.ts');
      return new MakerLambda({ ...platform, ...settings });
    });
    return { ...onDemand(lambda), discover: async (...asked) => (await lambda()).discover(...asked) };
  }
  const iot = once(async (): Promise<DeviceCloud> => {
    if (shadows) return (await shadows()).cloud;
    const { IotCore } = await import('../devices/cloud/iot.ts');
    return new IotCore({ ...platform, ...settings });
  });
  return onDemand(iot);
}

function onDemand(load: () => Promise<DeviceCloud>): DeviceCloud {
  return {
    command: async (...sent) => (await load()).command(...sent),
    notify: async (notice, deadline) => (await load()).notify(notice, deadline),
    prepare: async () => void (await load()),
  };
}
