import { Token } from 'aws-cdk-lib';
import { ALEXA_REGIONS, type AlexaRegion, LAMBDA_REGIONS } from '../../protocol/alexa/regions.ts';
import type { Issue } from '../../protocol/invalid-input.ts';
import { faultIf } from './faults.ts';

const SUPPORTED_REGIONS = ALEXA_REGIONS.map((region) => `${LAMBDA_REGIONS[region]} (${region})`).join(', ');

export function regionsToServe(homeRegion: string, chosen?: readonly AlexaRegion[]): readonly AlexaRegion[] {
  return chosen ?? ALEXA_REGIONS.filter((region) => LAMBDA_REGIONS[region] === homeRegion);
}

export function placementFaults(homeRegion: string, chosen?: readonly AlexaRegion[]): Issue[] {
  if (Token.isUnresolved(homeRegion)) {
    const message = `must be set on the stack, because Alexa calls a Lambda only in ${SUPPORTED_REGIONS}`;
    return [{ field: 'env.region', message }];
  }
  return faultIf(
    chosen === undefined && regionsToServe(homeRegion).length === 0,
    'alexaRegions',
    `is required, because Alexa cannot call a Lambda in ${homeRegion}, only in ${SUPPORTED_REGIONS}. ` +
      `Name the ones to serve: each gets a forwarder there, and the data stays in ${homeRegion}`,
  );
}

/** The topic rules are made in the home region, so devices must talk to IoT Core there. */
export function iotEndpointFaults(homeRegion: string, endpoint: string, field: string): Issue[] {
  const region = /\.iot\.([a-z0-9-]+)\.amazonaws\.com$/.exec(endpoint)?.[1] ?? homeRegion;
  return faultIf(
    region !== homeRegion && !Token.isUnresolved(homeRegion),
    field,
    `must be the endpoint of ${homeRegion}, the home region, not of ${region}`,
  );
}
