import { type Endpoint, refusesClient } from '../../lambda/account-linking/endpoint.ts';
import { describe, type Exchange, isOutage } from '../../lambda/account-linking/exchange.ts';
import { UsageError } from '../usage-error.ts';

/** The server gave no tokens, so there is nothing to examine. `ifInvalidGrant` is the advice for that error. */
export function cannotRun(endpoint: Endpoint, answer: Exchange, ifInvalidGrant: string): UsageError {
  const advice = answer.fields.error === 'invalid_grant' ? ifInvalidGrant : adviceOn(endpoint, answer);
  return new UsageError(`No tokens from ${endpoint.name}: it gave ${describe(answer)}. ${advice}`);
}

function adviceOn({ setup: { client, clientAuth } }: Endpoint, answer: Exchange): string {
  if (answer.failure) return 'Check --token-url, and that the server is up';
  if (isOutage(answer)) return 'Try again when the server is well';
  if (answer.fields.error === 'unauthorized_client' || answer.fields.error === 'unsupported_grant_type') {
    return 'Check the client id and secret, and that the client may use the code and refresh token grants';
  }
  if (!refusesClient(answer)) return 'Check that --token-url is the token endpoint itself';
  if (!client.clientSecret)
    return 'Check --client-id, and set DOCTOR_CLIENT_SECRET unless the client is public';
  return `Check --client-id${clientAuth ? ', --client-auth' : ''} and DOCTOR_CLIENT_SECRET`;
}
