import { AwsV4Signer } from 'aws4fetch';
import { MINUTE } from '../../protocol/durations.ts';
import { isObject, tryParseJson } from '../../protocol/json.ts';
import { isLoopback } from '../../protocol/loopback.ts';
import type { Outgoing } from './exchange.ts';

/** AWS credentials, as the AWS SDK's credential providers give them. */
export interface AwsCredentials {
  readonly accessKeyId: string;
  readonly secretAccessKey: string;
  readonly sessionToken?: string;
  /**
   * A provider is called again from 5 minutes before this time.
   *
   * @default - the provider is called for every request
   */
  readonly expiration?: Date;
}

/**
 * How the client authenticates. It must match the construct's `stateApi.auth`: `iam` signs each request with SigV4,
 * and `apiKey` sends `x-api-key`. `none` is for the local runner.
 */
export type StateClientAuth =
  | {
      readonly kind: 'iam';
      /** @default - `AWS_ACCESS_KEY_ID`, `AWS_SECRET_ACCESS_KEY` and `AWS_SESSION_TOKEN`, as on Lambda */
      readonly credentials?: AwsCredentials | (() => Promise<AwsCredentials>);
      /** @default - the region in the address, or behind a custom domain `AWS_REGION` */
      readonly region?: string;
    }
  | {
      readonly kind: 'apiKey';
      /** The API key, or the whole value of its secret. A function is called before every request. */
      readonly key: string | (() => Promise<string>);
    }
  | { readonly kind: 'none' };

type IamAuth = Extract<StateClientAuth, { kind: 'iam' }>;

/** Gives the authentication headers for a request. */
export type Authorize = (request: Outgoing) => Promise<Record<string, string>>;

const RENEW_BEFORE = 5 * MINUTE;

/** @throws TypeError if `auth` is malformed, or if it would send credentials to another machine without TLS. */
export function authorizer(url: URL, given: StateClientAuth | undefined): Authorize {
  const isLocal = isLoopback(url.hostname);
  const auth: StateClientAuth = given ?? (isLocal ? { kind: 'none' } : { kind: 'iam' });
  if (auth.kind === 'none') return async () => ({});
  if (url.protocol !== 'https:' && !isLocal)
    throw new TypeError(
      "url must be https to carry credentials. For the local runner, use auth: { kind: 'none' }",
    );
  if (auth.kind === 'iam') return signer(url, auth);
  if (auth.kind !== 'apiKey') throw new TypeError("auth.kind must be 'iam', 'apiKey' or 'none'");
  const { key } = auth;
  if (typeof key === 'function') return async () => keyHeader(await key());
  const header = keyHeader(key);
  return async () => header;
}

function keyHeader(secret: unknown): Record<string, string> {
  // The API key's secret may be JSON, {"current": …, "previous": …}. Only `current` is sent.
  const json = tryParseJson(String(secret));
  const key = isObject(json) ? json.current : secret;
  if (typeof key !== 'string' || !/^[ -~]+$/.test(key.trim()))
    throw new TypeError('auth.key must be the API key, as one line of text');
  return { 'x-api-key': key.trim() };
}

function signer(url: URL, auth: IamAuth): Authorize {
  const region =
    auth.region ?? /\.execute-api\.([a-z0-9-]+)\./.exec(url.hostname)?.[1] ?? process.env.AWS_REGION;
  if (!region) throw new TypeError('auth.region is required, as the url names no region');
  const credentials = cachedUntilExpiry(auth.credentials ?? fromEnvironment);
  return async ({ method, path, query, body }) => {
    const scope = { ...(await credentials()), region, service: 'execute-api' };
    const signature = new AwsV4Signer({ ...scope, method, url: `${url.origin}/${query}`, body });
    // The signer reads the path from a URL, which resolves %2E%2E to "..", so it would sign another path than the
    // one sent. SigV4 wants the path percent-encoded a second time.
    signature.encodedPath = path.replace(
      /[^\w.~/-]/g,
      (character) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`,
    );
    return Object.fromEntries((await signature.sign()).headers);
  };
}

function cachedUntilExpiry(source: NonNullable<IamAuth['credentials']>): () => Promise<AwsCredentials> {
  if (typeof source !== 'function') return async () => source;
  let cached: AwsCredentials | undefined;
  return async () => {
    if (!cached?.expiration || cached.expiration.getTime() - Date.now() < RENEW_BEFORE)
      cached = await source();
    return cached;
  };
}

async function fromEnvironment(): Promise<AwsCredentials> {
  const { AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey } = process.env;
  if (accessKeyId && secretAccessKey)
    return { accessKeyId, secretAccessKey, sessionToken: process.env.AWS_SESSION_TOKEN };
  throw new TypeError(
    'The environment has no AWS credentials. Pass auth.credentials, such as fromNodeProviderChain(), or an API key',
  );
}
