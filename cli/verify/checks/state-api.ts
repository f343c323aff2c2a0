import { randomUUID } from 'node:crypto';
import { GetSecretValueCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { authorizer, type StateClientAuth } from '../../../client/state-api/auth.ts';
import { exchange } from '../../../client/state-api/exchange.ts';
import { member } from '../../../protocol/alexa/reply-address.ts';
import { type Finding, fail, pass, unknown } from '../../../protocol/finding.ts';
import { tryParseJson } from '../../../protocol/json.ts';
import type { Account } from '../account.ts';
import type { Deployment } from '../deployment.ts';

const TIMEOUT = 30_000;

/** Reads a made-up user from this machine, without credentials and then with them. */
export async function checkStateApi(
  account: Account,
  { stateApiUrl: url, apiKeySecretId }: Deployment,
): Promise<Finding> {
  const path = `${url.pathname.replace(/\/+$/, '')}/v1/users/verify-${randomUUID()}`;
  const request = { method: 'GET', path, query: '' };
  const without = await exchange(url, request, {}, TIMEOUT);
  if (without.status !== 401 && without.status !== 403)
    return fail(`${url.host} answered ${without.status} to a request without credentials.`);

  const auth = await authOf(account, apiKeySecretId);
  const { status, text } = await exchange(url, request, await authorizer(url, auth)(request), TIMEOUT);
  const sent = auth.kind === 'iam' ? 'your AWS signature' : 'the API key';
  if (status === 200 && member(tryParseJson(text), 'linked') === false)
    return pass(`${url.host} took ${sent}, and refused a request without it.`);
  const saw = `${url.host} answered ${status} to a request with ${sent}.`;
  return status === 403 || status === 429
    ? unknown(`${saw} IAM, a web ACL, a private endpoint or a throttle may keep out you alone.`)
    : fail(saw);
}

async function authOf(account: Account, secretId: string | undefined): Promise<StateClientAuth> {
  const { credentials, homeRegion: region } = account;
  if (!secretId) return { kind: 'iam', credentials, region };
  const { SecretString = '' } = await account.using(SecretsManagerClient, region, (secrets) =>
    secrets.send(new GetSecretValueCommand({ SecretId: secretId })),
  );
  return { kind: 'apiKey', key: SecretString };
}
