import type { Clock } from '../clock.ts';
import type { Environment } from '../environment.ts';
import { HttpClient } from '../http.ts';
import { NodeTransport } from '../transport/node.ts';
import { LONGEST_KEEP } from '../transport/pool.ts';
import type { OpenAhead, Transport } from '../transport/transport.ts';
import { type AwsClientConfig, awsClientConfig } from './client-config.ts';

/** The environment variable that overrides each service's endpoint, as the SDK names it. */
const ENDPOINT_VARIABLES = {
  dynamodb: 'AWS_ENDPOINT_URL_DYNAMODB',
  sqs: 'AWS_ENDPOINT_URL_SQS',
  secrets: 'AWS_ENDPOINT_URL_SECRETS_MANAGER',
  iot: 'AWS_ENDPOINT_URL_IOT_DATA_PLANE',
} as const;

type AwsService = keyof typeof ENDPOINT_VARIABLES;

export interface ConnectAws {
  /** Gives the client of an AWS service. A host with no sockets gives its own, and never calls `create`. */
  <Client extends { send: unknown }>(
    service: AwsService,
    create: (config: AwsClientConfig) => Client,
  ): Pick<Client, 'send'>;
  /** Opens connections that a service's client is about to need. `host` is for a service that has no regional one. */
  openAhead?(service: AwsService, options?: { readonly connections?: number; readonly host?: string }): void;
}

/** The SDK's own clients, on one set of kept connections. */
export function connectWith(
  region: string,
  env: Environment,
  clock: Clock,
  transport: Transport & { openAhead: OpenAhead } = new NodeTransport(clock, LONGEST_KEEP),
): ConnectAws {
  const http = new HttpClient(clock, transport);
  const endpointOf = (service: AwsService): string | undefined =>
    env[ENDPOINT_VARIABLES[service]] ?? env.AWS_ENDPOINT_URL;
  const connect: ConnectAws = (service, create) =>
    create(awsClientConfig({ region, endpoint: endpointOf(service) }, env, clock, http));
  connect.openAhead = (service, { connections, host = `${service}.${region}.amazonaws.com` } = {}) =>
    transport.openAhead(endpointOf(service) ?? `https://${host}`, connections);
  return connect;
}
