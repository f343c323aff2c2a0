import type { ServerSettings } from './settings.ts';
import { sameIssuer, withoutTrailingSlash } from './token.ts';

const COGNITO_ISSUER = /^https:\/\/(issuer-)?(cognito-idp\.[a-z0-9-]+\.amazonaws\.com\/[\w-]+)$/;

/**
 * A Cognito pool has two forms of issuer and can switch between them in place, with tokens of both under way.
 * So each entry that names one form gets a copy that names the other, with the same clients and users.
 * @see https://docs.aws.amazon.com/cognito-user-identity-pools/latest/APIReference/API_IssuerConfigurationType.html
 */
export function withBothCognitoIssuers(servers: readonly ServerSettings[]): ServerSettings[] {
  return servers.flatMap((server): ServerSettings[] => {
    if (server.kind !== 'jwt') return [server];
    const own = withoutTrailingSlash(server.issuer);
    const [, isUpdatedForm, pool] = COGNITO_ISSUER.exec(own) ?? [];
    const issuer = `https://${isUpdatedForm ? '' : 'issuer-'}${pool}`;
    if (!pool || servers.some((other) => 'issuer' in other && sameIssuer(other.issuer, issuer)))
      return [server];
    // Each form publishes the keys under its own address.
    return [server, { ...server, issuer, jwksUrl: server.jwksUrl?.replace(`${own}/`, `${issuer}/`) }];
  });
}
