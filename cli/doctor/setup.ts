import type { EndpointSetup } from '../../lambda/account-linking/endpoint.ts';
import type { ClientAuth, ClientCredentials } from '../../lambda/identity/client-auth.ts';
import { faultInAddress } from '../../lambda/identity/server-faults.ts';
import type { ProcessContext } from '../process-context.ts';
import { UsageError } from '../usage-error.ts';

export interface DoctorFlags {
  readonly tokenUrl: string;
  readonly clientId: string;
  readonly clientAuth?: ClientAuth;
  readonly userinfoUrl?: string;
  readonly introspectionUrl?: string;
  readonly userClaim?: string;
  readonly json?: boolean;
  readonly authorizeUrl?: string;
  readonly scope: string;
  readonly redirectUri: string;
  readonly open: boolean;
  readonly pkce?: boolean;
  readonly previousTokenUrl?: string;
  readonly previousClientId?: string;
  readonly previousClientAuth?: ClientAuth;
}

export type LoginFlags = Pick<DoctorFlags, 'authorizeUrl' | 'scope' | 'redirectUri' | 'open' | 'pkce'>;

export interface LoginSetup {
  readonly authorizeUrl: string;
  readonly scopes: readonly string[];
  /** The skill's PKCE switch is on. */
  readonly pkce: boolean;
  readonly redirectUri: string;
  readonly open: boolean;
}

export interface Setup {
  readonly token: EndpointSetup;
  readonly start: LoginSetup | { readonly refreshToken: string; readonly pkce: boolean };
  readonly userinfoUrl?: string;
  readonly introspection?: EndpointSetup;
  readonly userClaim: string | undefined;
  readonly previous?: EndpointSetup & { readonly refreshToken?: string };
}

type Env = ProcessContext['env'];

/** Checks the flags and the environment before anything is sent. */
export function readSetup(flags: DoctorFlags, env: Env): Setup {
  const client = clientOf(flags, env);
  const token = { url: address('--token-url', flags.tokenUrl), client, clientAuth: flags.clientAuth };
  return {
    token,
    userinfoUrl: flags.userinfoUrl === undefined ? undefined : address('--userinfo-url', flags.userinfoUrl),
    introspection: introspectionOf(flags, env, client),
    userClaim: flags.userClaim === undefined ? undefined : filled('--user-claim', flags.userClaim),
    previous: previousOf(flags, env, token),
    start: startOf(flags, env),
  };
}

export function clientOf({ clientId }: Pick<DoctorFlags, 'clientId'>, env: Env): ClientCredentials {
  return { clientId: filled('--client-id', clientId), clientSecret: variable(env, 'DOCTOR_CLIENT_SECRET') };
}

export function startOf(
  { authorizeUrl, scope, redirectUri, open, pkce = false }: LoginFlags,
  env: Env,
): Setup['start'] {
  if (authorizeUrl === undefined) {
    const refreshToken = variable(env, 'DOCTOR_REFRESH_TOKEN');
    if (refreshToken) return { refreshToken, pkce };
    throw new UsageError("Set DOCTOR_REFRESH_TOKEN to a test account's, or sign in with --authorize-url");
  }
  if (
    !/^http:\/\/(localhost|127\.0\.0\.1|\[::1\]):\d+(\/\S*)?$/.test(redirectUri) ||
    !URL.canParse(redirectUri)
  ) {
    throw new UsageError('--redirect-uri must be on loopback, with a port: http://localhost:8976/callback');
  }
  const scopes = scope.split(/[\s,]+/).filter(Boolean);
  return { authorizeUrl: address('--authorize-url', authorizeUrl), scopes, pkce, redirectUri, open };
}

function introspectionOf(flags: DoctorFlags, env: Env, alexa: ClientCredentials): Setup['introspection'] {
  if (flags.introspectionUrl === undefined) return undefined;
  const clientId = variable(env, 'INTROSPECTION_CLIENT_ID');
  return {
    url: address('--introspection-url', flags.introspectionUrl),
    client: clientId ? { clientId, clientSecret: variable(env, 'INTROSPECTION_CLIENT_SECRET') } : alexa,
  };
}

function previousOf(flags: DoctorFlags, env: Env, current: EndpointSetup): Setup['previous'] {
  const { previousTokenUrl, previousClientId, previousClientAuth: clientAuth } = flags;
  const secret = variable(env, 'DOCTOR_PREVIOUS_CLIENT_SECRET');
  const refreshToken = variable(env, 'DOCTOR_PREVIOUS_REFRESH_TOKEN');
  if ((previousTokenUrl ?? previousClientId ?? clientAuth ?? secret ?? refreshToken) === undefined) {
    return undefined;
  }
  if ((previousTokenUrl ?? previousClientId ?? clientAuth ?? secret) === undefined) {
    throw new UsageError(
      'DOCTOR_PREVIOUS_REFRESH_TOKEN is set: name its server with --previous-token-url or --previous-client-id',
    );
  }
  const clientId = filled('--previous-client-id', previousClientId ?? current.client.clientId);
  const unchangedSecret = clientId === current.client.clientId ? current.client.clientSecret : undefined;
  return {
    url: address('--previous-token-url', previousTokenUrl ?? current.url),
    client: { clientId, clientSecret: secret ?? unchangedSecret },
    clientAuth,
    refreshToken,
  };
}

/** A value that was pasted, or cut out of JSON, often brings a line end or its quotes along. */
function variable(env: Env, name: string): string | undefined {
  return env[name]?.trim().replace(/^(["'])(.*)\1$/, '$2') || undefined;
}

function filled(flag: string, value: string): string {
  if (value.trim() === '') throw new UsageError(`${flag} must not be empty`);
  return value.trim();
}

function address(flag: string, value: string): string {
  const fault = faultInAddress(value.trim());
  if (fault) throw new UsageError(`${flag} ${fault}`);
  return value.trim();
}
