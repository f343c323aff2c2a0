import type { Device } from '../types.ts';
import type { WebhookOptions } from './options.ts';
import { Receiver, type Reply } from './receiver.ts';
import type { Headers } from './signature.ts';

/** What the events of a REST API, an HTTP API and a function URL have in common. */
interface HttpEvent {
  readonly headers?: Headers | null;
  readonly body?: string | null;
  readonly isBase64Encoded?: boolean;
}

/**
 * The webhook as a Lambda handler, behind API Gateway (payload 1.0 or 2.0) or a function URL.
 *
 * @throws TypeError if `onCommand` is missing, or `secret` is not a signing secret.
 */
export function lambdaWebhook<D extends Device = Device>(
  options: WebhookOptions<D>,
): (event: HttpEvent) => Promise<Reply> {
  const receiver = new Receiver(options as unknown as WebhookOptions);
  return async ({ headers, body, isBase64Encoded }) =>
    receiver.receive(Buffer.from(body ?? '', isBase64Encoded ? 'base64' : 'utf8').toString(), headers ?? {});
}
