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
  // Loaded on demand, so that a deployment with a webhook never reads IoT's part of the SDK.
  const iot = once(async (): Promise<DeviceCloud> => {
    if (shadows) return (await shadows()).cloud;
    const { IotCore } = await import('../devices/cloud/iot.ts');
    return new IotCore({ ...platform, ...settings });
  });
  return {
    command: async (...sent) => (await iot()).command(...sent),
    notify: async (notice, deadline) => (await iot()).notify(notice, deadline),
    prepare: async () => void (await iot()),
  };
}
