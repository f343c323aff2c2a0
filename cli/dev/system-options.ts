import { faultsInServers } from '../../lambda/identity/server-faults.ts';
import type { ServerSettings } from '../../lambda/identity/settings.ts';
import type { Environment } from '../../lambda/platform/environment.ts';
import { webhookKey } from '../../protocol/maker/webhook-key.ts';
import { SECRET_IDS } from '../../simulator/local-settings.ts';
import type { RunnerOptions } from '../../simulator/runner.ts';
import { UsageError } from '../usage-error.ts';
import type { DevFlags } from './flags.ts';

/** Published in the docs, so it protects nothing. It lets a maker start with one flag. */
const DEFAULT_WEBHOOK_SECRET = `whsec_${Buffer.from('for the local runner only').toString('base64')}`;
const INTROSPECTION_SECRET = 'introspection';

/** @param cloud What `deviceCloudOptions` gave. */
export function systemOptions(flags: DevFlags, env: Environment, cloud: RunnerOptions = {}): RunnerOptions {
  const { dataDir, deviceCloudUrl, lwaUrl, gatewayUrl, pullDiscovery = false } = flags;
  if (pullDiscovery && !deviceCloudUrl && !cloud.handler)
    throw new UsageError('--pull-discovery needs --device-cloud-url or --handler');
  const key = webhookKey(flags.webhookSecret ?? DEFAULT_WEBHOOK_SECRET);
  if (!key) throw new UsageError('--webhook-secret must be whsec_ followed by base64');
  const introspection = credentialsIn(env, 'INTROSPECTION');
  const lwa = lwaUrl && credentialsIn(env, 'LWA');
  const servers = loginServersOf(flags, introspection !== undefined);
  const identity = servers.length > 0 ? { servers } : undefined;
  const [fault] = identity ? faultsInServers(identity.servers) : [];
  if (fault) throw new UsageError(fault);
  return {
    ...cloud,
    dataDir,
    lwaUrl,
    gatewayUrl,
    webhookUrl: deviceCloudUrl,
    webhookSecret: `whsec_${key.toString('base64')}`,
    identity,
    secrets: {
      ...(introspection && { [INTROSPECTION_SECRET]: introspection }),
      ...(lwa && { [SECRET_IDS.lwa]: lwa }),
    },
    settings: { ...cloud.settings, PULL_DISCOVERY: pullDiscovery },
  };
}

function credentialsIn(env: Environment, prefix: string): string | undefined {
  const [clientId, clientSecret] = [env[`${prefix}_CLIENT_ID`], env[`${prefix}_CLIENT_SECRET`]];
  if (!clientId && clientSecret) throw new UsageError(`${prefix}_CLIENT_SECRET needs ${prefix}_CLIENT_ID`);
  return clientId ? JSON.stringify({ clientId, clientSecret }) : undefined;
}

function loginServersOf(flags: DevFlags, hasCredentials: boolean): ServerSettings[] {
  const { introspectionUrl = [], userinfoUrl = [], issuer = [], loginWithAmazon, userClaim } = flags;
  const { clientId: clientIds } = flags;
  const clientsFor = (flag: string): string[] => {
    if (clientIds) return clientIds;
    throw new UsageError(`${flag} needs --client-id, the id of the skill's account-linking client`);
  };
  const credentialsSecretId = hasCredentials ? INTROSPECTION_SECRET : undefined;
  const apiUrl = loginWithAmazon === true ? undefined : loginWithAmazon;
  const servers: ServerSettings[] = [
    ...issuer.map((each) => ({ kind: 'jwt', issuer: each, clientIds: clientsFor('--issuer') }) as const),
    ...introspectionUrl.map(
      (url) => ({ kind: 'introspection', url, clientIds, credentialsSecretId }) as const,
    ),
    ...userinfoUrl.map((url) => ({ kind: 'userinfo', url, acceptTokensOfAnyClient: true }) as const),
  ];
  if (loginWithAmazon)
    servers.push({ kind: 'loginWithAmazon', clientIds: clientsFor('--login-with-amazon'), apiUrl });
  if (clientIds && servers.every(({ kind }) => kind === 'userinfo'))
    throw new UsageError(
      servers.length > 0
        ? '--client-id does not go with --userinfo-url, which names no client'
        : '--client-id needs --issuer or --introspection-url, or --login-with-amazon',
    );
  if (userClaim && servers.length === 0)
    throw new UsageError(
      '--user-claim needs --issuer or --introspection-url, or --userinfo-url or --login-with-amazon',
    );
  // An empty prefix says that the servers have the same users, as they do in a migration.
  return servers.map((server) => ({ ...server, userClaim, userPrefix: '' }));
}
