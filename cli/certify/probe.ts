import { randomBytes, randomUUID } from 'node:crypto';
import { Webhook } from 'standardwebhooks';
import type { Clock } from '../../lambda/platform/clock.ts';
import { HttpClient, HttpFailure } from '../../lambda/platform/http.ts';
import { MINUTE, SECOND } from '../../protocol/durations.ts';
import { jsonOrText } from '../../simulator/activity.ts';
import type { SignedWebhook } from './setup.ts';

export const FORGERIES = ['wrong', 'missing', 'stale'] as const;
export type Forgery = (typeof FORGERIES)[number];

export interface ProbeAnswer {
  /** Absent if there was no answer. */
  readonly status?: number;
  readonly response: unknown;
  readonly failure?: HttpFailure;
}

/** Twice the 5 minutes that the Standard Webhooks libraries tolerate. */
const STALE_BY = 10 * MINUTE;
const TIMEOUT = 6 * SECOND;
const MAX_ANSWER_BYTES = 256 * 1024;

/** Sends the webhook what the handlers never would: an unknown type, or a signature that is no good. */
export async function probe(
  { url, key }: SignedWebhook,
  clock: Clock,
  message: { readonly type: string; readonly id?: string; readonly userId?: string },
  forgery?: Forgery,
): Promise<ProbeAnswer> {
  const { id = randomUUID() } = message;
  const body = JSON.stringify({ id, ...message });
  const time = new Date(clock.now() - (forgery === 'stale' ? STALE_BY : 0));
  const signer = new Webhook((forgery === 'wrong' ? randomBytes(24) : key).toString('base64'));
  const headers = {
    'content-type': 'application/json',
    'user-agent': 'cdk-alexa-smart-home',
    'webhook-id': id,
    'webhook-timestamp': String(Math.floor(time.getTime() / SECOND)),
    ...(forgery !== 'missing' && { 'webhook-signature': signer.sign(id, time, body) }),
  };
  const http = new HttpClient(clock);
  try {
    const answer = await http.send({
      url,
      method: 'POST',
      headers,
      body,
      deadline: clock.now() + TIMEOUT,
      maxBytes: MAX_ANSWER_BYTES,
    });
    return { status: answer.status, response: jsonOrText(answer.body.toString()) };
  } catch (error) {
    if (error instanceof HttpFailure) return { response: undefined, failure: error };
    throw error;
  } finally {
    await http.close();
  }
}
