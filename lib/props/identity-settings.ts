import type { ISecret } from 'aws-cdk-lib/aws-secretsmanager';
import { faultsInServers } from '../../lambda/identity/server-faults.ts';
import {
  type IdentitySettings,
  identitySettingsSchema,
  type ServerSettings,
} from '../../lambda/identity/settings.ts';
import type { Issue } from '../../protocol/invalid-input.ts';
import { faultIf, faultsOfShape } from './faults.ts';
import { isLoopback } from './fields.ts';
import type { IdentityServer } from './identity-server.ts';
import { secretIdOf } from './secret-reference.ts';

const FIELD = 'identityServers';

export function identitySettings(
  servers: readonly IdentityServer[],
  neverUnlink?: boolean,
): IdentitySettings {
  return identitySettingsSchema.parse({ servers: withSecretIds(servers), neverUnlink });
}

export function identitySecrets(servers: readonly IdentityServer[]): ISecret[] {
  return servers.flatMap((server) => (server.kind === 'introspection' && server.credentials) || []);
}

/** Runs at synth the checks that the directive Lambda makes when it starts, so that a bad server is never deployed. */
export function identityFaults(servers: readonly IdentityServer[]): readonly Issue[] {
  const shapeFaults = faultsOfShape(identitySettingsSchema.shape.servers, withSecretIds(servers), FIELD);
  if (shapeFaults.length > 0) return shapeFaults;
  const settings = identitySettings(servers).servers;
  return [
    ...servers.flatMap((server, index) => unknownMembers(server, settings[index], `${FIELD}[${index}]`)),
    ...settings.flatMap((server, index) => developmentOnlyFaults(server, `${FIELD}[${index}]`)),
    ...faultsInServers(settings).map((message) => ({ field: FIELD, message })),
  ];
}

/** Parsing drops an unknown member in silence, and a misspelt `clientIds` would switch off a check. */
function unknownMembers(server: IdentityServer, parsed: ServerSettings | undefined, field: string): Issue[] {
  const known = [...Object.keys(parsed ?? {}), ...(server.kind === 'introspection' ? ['credentials'] : [])];
  const unknownNames = Object.keys(server).filter(
    (name) => !known.includes(name) || name === 'credentialsSecretId',
  );
  return faultIf(unknownNames.length > 0, field, `has no member named ${unknownNames.join(', ')}`);
}

/** The local runner accepts a loopback address and an empty list of clients. In a deployment both are mistakes. */
function developmentOnlyFaults(server: ServerSettings, field: string): Issue[] {
  return Object.entries(server).flatMap(([name, value]) => [
    ...faultIf(
      typeof value === 'string' && isLoopback(value),
      `${field}.${name}`,
      'is a loopback address, which a deployed Lambda cannot reach',
    ),
    ...faultIf(
      Array.isArray(value) && value.length === 0,
      `${field}.${name}`,
      'must name the client that Alexa links with, or be left out',
    ),
  ]);
}

function withSecretIds(servers: readonly IdentityServer[]): object[] {
  return servers.map((server) =>
    server.kind === 'introspection' && server.credentials
      ? { ...server, credentialsSecretId: secretIdOf(server.credentials) }
      : server,
  );
}
