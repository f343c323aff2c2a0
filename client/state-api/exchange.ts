import { request as httpRequest, type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { text } from 'node:stream/consumers';

export interface Outgoing {
  readonly method: string;
  /** Percent-encoded, and starting with the API's stage. */
  readonly path: string;
  /** The query string with its `?`, or empty. */
  readonly query: string;
  readonly body?: string;
}

export interface Incoming {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  readonly text: string;
}

/**
 * Sends one request and follows no redirect. It avoids `fetch`, which would treat an id of `..` as "one level up",
 * even when percent-encoded.
 */
export async function exchange(
  url: URL,
  { method, path, query, body }: Outgoing,
  headers: Readonly<Record<string, string>>,
  timeout: number,
): Promise<Incoming> {
  const signal = AbortSignal.timeout(timeout);
  const request = url.protocol === 'https:' ? httpsRequest : httpRequest;
  try {
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      request(url.origin, { method, path: path + query, headers, signal }, resolve)
        .on('error', reject)
        .end(body);
    });
    return { status: response.statusCode ?? 0, headers: response.headers, text: await text(response) };
  } catch (error) {
    throw signal.aborted ? new Error(`timed out after ${timeout} ms`) : error;
  }
}
