import type { SystemOptions } from '../system.ts';
import type { Setup } from './protocol.ts';

/** Whether the maker's own devices or backend take the commands, in place of the virtual home. */
export const hasOwnDevices = ({ webhookUrl, handler, settings }: SystemOptions): boolean =>
  Boolean(webhookUrl || handler || settings?.DEVICE_CLOUD);

export function setupOf(options: SystemOptions): Setup {
  const { webhookUrl, lwaUrl, gatewayUrl, identity } = options;
  const flag = webhookUrl ? '--device-cloud-url' : '--device-cloud';
  return {
    noDeviceSide: hasOwnDevices(options)
      ? `With ${flag} the devices are your own. Change one for real, and the change shows here.`
      : undefined,
    noLinking:
      lwaUrl &&
      'With --lwa-url the simulated Amazon cannot link. Send AcceptGrant to /alexa with a code of your server.',
    noEvents:
      gatewayUrl &&
      'With --gateway-url events go to your server, so the simulated Alexa hears only the answers to its directives.',
    linksByToken: identity !== undefined,
  };
}
