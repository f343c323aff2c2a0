import { Webhook } from 'standardwebhooks';
import { webhookKey } from '../../protocol/maker/webhook-key.ts';
import type { WebhookOptions } from './options.ts';

export type Headers = Readonly<Record<string, string | readonly string[] | undefined>>;

/** Says what is wrong with a request's signature, or gives `undefined`. */
export type CheckSignature = (body: string, headers: Headers) => Promise<string | undefined>;

/**
 * Verifies Standard Webhooks signatures.
 *
 * @throws TypeError if `secret` is not a signing secret.
 */
export function signatureCheck(secret: WebhookOptions['secret']): CheckSignature {
  if (typeof secret === 'function')
    return async (body, headers) => faultIn(verifiers(await secret()), body, headers);
  const fixed = verifiers(secret);
  return async (body, headers) => faultIn(fixed, body, headers);
}

function verifiers(secrets: unknown): Webhook[] {
  const keys = [secrets].flat().map((each) => (typeof each === 'string' ? webhookKey(each) : undefined));
  if (keys.length === 0 || !keys.every((key) => key !== undefined))
    throw new TypeError(
      "secret must be the webhook's signing secret: base64, with or without whsec_ before it",
    );
  // The library needs padded base64, and the sender also accepts a secret without padding.
  return keys.map((key) => new Webhook(key.toString('base64')));
}

function faultIn(candidates: readonly Webhook[], body: string, headers: Headers): string | undefined {
  const texts = Object.fromEntries(
    Object.entries(headers).map(([name, value]) => [name, String(value ?? '')]),
  );
  const faults = candidates.map((candidate) => {
    try {
      candidate.verify(body, texts, { jsonParse: false });
      return undefined;
    } catch (error) {
      return (error as Error).message;
    }
  });
  return faults.includes(undefined) ? undefined : faults[0];
}
