/** The alias that Alexa and the forwarders invoke. */
export const LIVE_ALIAS = 'live';

/**
 * The physical names. They must never change, because a new name replaces the resource. A secret's name must not end
 * in a hyphen and six characters, which Secrets Manager would read as its ARN suffix.
 */
export function resourceNames(deploymentName: string): ResourceNames {
  return {
    grantsTable: `${deploymentName}-grants`,
    devicesTable: `${deploymentName}-devices`,
    queue: `${deploymentName}-events.fifo`,
    deadLetterQueue: `${deploymentName}-dead-letters.fifo`,
    iotFailureQueue: `${deploymentName}-iot-failures`,
    lwaSecret: `${deploymentName}/lwa`,
    keyRingSecret: `${deploymentName}/key-ring`,
    webhookSecret: `${deploymentName}/webhook`,
    apiKeySecret: `${deploymentName}/api-key`,
    appLinkingSecret: `${deploymentName}/app-linking`,
  };
}

export function logGroupName(deploymentName: string, source: string): string {
  return `/alexa-smart-home/${deploymentName}/${source}`;
}

export interface ResourceNames {
  readonly grantsTable: string;
  readonly devicesTable: string;
  readonly queue: string;
  readonly deadLetterQueue: string;
  readonly iotFailureQueue: string;
  readonly lwaSecret: string;
  readonly keyRingSecret: string;
  readonly webhookSecret: string;
  readonly apiKeySecret: string;
  readonly appLinkingSecret: string;
}
