import { type Command, InvalidArgumentError, Option } from 'commander';

const DEVICE_CLOUDS = ['webhook', 'lambda', 'shadow', 'iot'] as const;
export type DeviceCloudKind = (typeof DEVICE_CLOUDS)[number];

export const DEFAULT_MQTT_PORT = 1883;

export interface DeviceCloudFlags {
  readonly deviceCloud?: DeviceCloudKind;
  readonly deviceCloudUrl?: string;
  readonly webhookSecret?: string;
  readonly handler?: string;
  readonly shadow?: string;
  readonly mqttPort?: number;
  readonly topicPrefix?: string;
}

export interface DevFlags extends DeviceCloudFlags {
  readonly port: number;
  readonly demo: boolean;
  readonly dataDir?: string;
  readonly introspectionUrl?: string[];
  readonly userinfoUrl?: string[];
  /** An address, or `true` for Amazon's own. */
  readonly loginWithAmazon?: string | true;
  readonly issuer?: string[];
  readonly clientId?: string[];
  readonly userClaim?: string;
  readonly lwaUrl?: string;
  readonly gatewayUrl?: string;
  readonly pullDiscovery?: boolean;
  readonly verbose?: boolean;
}

/** The flags that choose a device cloud, and those of the kinds other than a webhook. */
export function addDeviceCloudFlags(command: Command): Command {
  return command
    .addOption(
      new Option('--device-cloud <kind>', 'how commands reach devices (default: webhook)').choices(
        DEVICE_CLOUDS,
      ),
    )
    .option('--handler <file>', 'for lambda: the module that exports your handler', parseText)
    .option('--shadow <file>', 'for shadow: JSON such as {"keys": {…}}, as in the construct', parseText)
    .option(
      '--mqtt-port <number>',
      `for shadow and iot: where the broker listens (default: ${DEFAULT_MQTT_PORT})`,
      parsePort,
    )
    .option(
      '--topic-prefix <level>',
      'for shadow and iot: the first level of our topics (default: alexa)',
      parseText,
    );
}

export function parsePort(text: string): number {
  if (!/^\d{1,5}$/.test(text.trim()) || Number(text) > 65_535)
    throw new InvalidArgumentError('It must be a number from 0 to 65535.');
  return Number(text);
}

export function parseUrl(text: string): string {
  const url = text.trim();
  if (!/^https?:\/\//i.test(url) || !URL.canParse(url.replaceAll('{region}', 'NA'))) {
    throw new InvalidArgumentError('It must be an address that starts with http:// or https://.');
  }
  return url;
}

export function parseText(text: string): string {
  if (text.trim() === '') throw new InvalidArgumentError('It must not be empty.');
  return text.trim();
}
