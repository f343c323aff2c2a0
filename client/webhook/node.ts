import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Device } from '../types.ts';
import type { WebhookOptions } from './options.ts';
import { problemReply, Receiver, type Reply } from './receiver.ts';

/** A request with the members in which body parsers, such as Express's, leave the body. */
type ParsedRequest = IncomingMessage & { readonly body?: unknown; readonly rawBody?: unknown };

/** Far above any real message. It limits the memory that an unauthenticated request can take. */
const MAX_BYTES = 1024 * 1024;
const PARSER_ADVICE =
  'A body parser read this request before the webhook did, and the signature does not fit what it left. ' +
  "If the secret is right, mount the webhook before the parser, or give its route express.raw({ type: '*/*' }).";

/**
 * The webhook as a listener for Node's `http`, which is also a route handler for Express.
 *
 * @throws TypeError if `onCommand` is missing, or `secret` is not a signing secret.
 */
export function nodeWebhook<D extends Device = Device>(
  options: WebhookOptions<D>,
): (request: IncomingMessage, response: ServerResponse) => Promise<void> {
  const receiver = new Receiver(options as unknown as WebhookOptions);
  return async (request, response) => {
    const { statusCode, headers, body } = await replyTo(receiver, request).catch(() =>
      problemReply(400, 'The body could not be read.'),
    );
    // Some middleware, such as a timeout, may have answered meanwhile.
    if (!response.headersSent) response.writeHead(statusCode, headers).end(body);
  };
}

async function replyTo(receiver: Receiver, request: ParsedRequest): Promise<Reply> {
  const { headers } = request;
  if (request.method !== 'POST') {
    const reply = problemReply(405, 'The webhook takes POST.');
    return { ...reply, headers: { ...reply.headers, allow: 'POST' } };
  }
  if (!request.readableEnded) {
    const body = await read(request);
    return body === undefined ? problemReply(413, 'The body is too large.') : receiver.receive(body, headers);
  }
  const raw = [request.rawBody, request.body].find(
    (each) => typeof each === 'string' || Buffer.isBuffer(each),
  );
  if (raw !== undefined) return receiver.receive(raw.toString(), headers);

  // The sender writes with JSON.stringify, so writing the parsed body again gives the text that was signed.
  const reply = await receiver.receive(JSON.stringify(request.body) ?? '', headers);
  if (reply.statusCode !== 401 || !headers['webhook-signature']) return reply;
  receiver.report(new Error(PARSER_ADVICE));
  return problemReply(401, PARSER_ADVICE);
}

async function read(request: IncomingMessage): Promise<string | undefined> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request) {
    size += chunk.length;
    if (size <= MAX_BYTES) chunks.push(Buffer.from(chunk));
  }
  return size <= MAX_BYTES ? Buffer.concat(chunks).toString() : undefined;
}
