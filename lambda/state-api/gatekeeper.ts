import { hash, timingSafeEqual } from 'node:crypto';
import type { APIGatewayProxyEvent } from 'aws-lambda';
import { SECOND } from '../../protocol/durations.ts';
import { isObject, tryParseJson } from '../../protocol/json.ts';
import type { Secrets } from '../platform/secrets.ts';
import { Problem } from './problem.ts';

type ApiAuth = { readonly kind: 'iam' } | { readonly kind: 'apiKey'; readonly secretId: string };

/** An unknown key may be a new one. Looking again at most this often keeps strangers from running up calls. */
const RECHECK_AFTER = 10 * SECOND;

export function headerOf({ headers }: APIGatewayProxyEvent, name: string): string | undefined {
  return Object.entries(headers ?? {}).find(([key]) => key.toLowerCase() === name)?.[1];
}

/** Lets a request in only on positive proof, so an API that was opened by mistake still refuses everyone. */
export class Gatekeeper {
  readonly #auth: ApiAuth;
  readonly #secrets: Secrets;

  constructor(auth: ApiAuth, secrets: Secrets) {
    this.#auth = auth;
    this.#secrets = secrets;
  }

  /** @throws Problem 401 or 403 if the request has no valid key or signature. */
  async admit(event: APIGatewayProxyEvent): Promise<void> {
    if (this.#auth.kind === 'iam') {
      if (event.requestContext?.identity?.userArn) return;
      throw new Problem(403, 'The request must be signed with AWS Signature Version 4.');
    }
    const { secretId } = this.#auth;
    const given =
      headerOf(event, 'x-api-key') ?? /^Bearer +(.+)/i.exec(headerOf(event, 'authorization') ?? '')?.[1];
    const isValid = async (maxAge?: number): Promise<boolean> =>
      !!given && isAmong(given.trim(), keysIn(await this.#secrets.read(secretId, maxAge)));
    if ((await isValid()) || (await isValid(RECHECK_AFTER))) return;
    throw new Problem(401, 'A valid API key is required, in x-api-key or as a bearer token.', {
      'www-authenticate': 'Bearer',
    });
  }
}

/** The secret is one key, or `{"current": …, "previous": …}` during a rotation. */
function keysIn(secret: string): string[] {
  const json = tryParseJson(secret);
  return (isObject(json) ? [json.current, json.previous] : [secret])
    .filter((key) => typeof key === 'string')
    .map((key) => key.trim())
    .filter((key) => key !== '');
}

// Hashes have one length, and every key is compared, so the time taken says nothing about any of them.
function isAmong(given: string, keys: readonly string[]): boolean {
  const hashed = hash('sha256', given, 'buffer');
  return keys.map((key) => timingSafeEqual(hashed, hash('sha256', key, 'buffer'))).includes(true);
}
