import type { v1 } from 'ask-smapi-model';
import type { StackOutputs } from '../stack-outputs.ts';
import { UsageError } from '../usage-error.ts';
import type { ManifestOptions } from './options.ts';

export type AccountLinking = v1.skill.accountLinking.AccountLinkingRequestPayload;

const SCHEMES = { basic: 'HTTP_BASIC', body: 'REQUEST_BODY_CREDENTIALS' } as const;

/**
 * Builds the account-linking request. A flag overrides the stack's output, which overrides the existing file. With
 * none of them, it gives `undefined`.
 */
export function accountLinking(
  current: AccountLinking,
  outputs: StackOutputs,
  options: ManifestOptions,
  secret: string | undefined,
): AccountLinking | undefined {
  const authorizationUrl = options.authorizeUrl ?? outputs('AuthorizationUri') ?? current.authorizationUrl;
  const accessTokenUrl = options.tokenUrl ?? outputs('AccessTokenUri') ?? current.accessTokenUrl;
  const clientId = options.clientId ?? outputs('AccountLinkingClientId') ?? current.clientId;
  const scopes = options.scope ?? outputs('AccountLinkingScope')?.split(' ') ?? current.scopes;
  const given = [authorizationUrl, accessTokenUrl, clientId, scopes, options.clientAuth];
  if (given.every((value) => value === undefined)) return undefined;

  const faults = [
    ...addressFaults('--authorize-url', authorizationUrl),
    ...addressFaults('--token-url', accessTokenUrl),
    ...(clientId?.trim() ? [] : ['--client-id is required']),
    ...(scopes?.length ? [] : ['--scope is required, as Amazon wants at least one']),
  ];
  if (faults.length > 0) throw new UsageError(`for account linking, ${faults.join('; ')}`);

  return {
    skipOnEnablement: false,
    ...current,
    type: 'AUTH_CODE',
    authorizationUrl,
    accessTokenUrl,
    clientId,
    clientSecret: secret || (clientId === current.clientId ? current.clientSecret : undefined),
    accessTokenScheme: options.clientAuth
      ? SCHEMES[options.clientAuth]
      : (current.accessTokenScheme ?? SCHEMES.basic),
    scopes: [...(scopes ?? [])],
    redirectUrls: outputs('AppLinkingRedirectUris')?.split(' ') ?? current.redirectUrls,
  };
}

function addressFaults(flag: string, address: string | undefined): string[] {
  if (address === undefined) return [`${flag} is required`];
  const url = URL.parse(address);
  const isFit = url?.protocol === 'https:' && url.port === '' && url.username === '' && url.password === '';
  return isFit ? [] : [`${flag} must be an https address on port 443, the only kind that Alexa calls`];
}
