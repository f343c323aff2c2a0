import { AwsV4Signer } from 'aws4fetch';
import { tryParseJson } from '../../../protocol/json.ts';
import type { Clock } from '../clock.ts';
import type { Environment } from '../environment.ts';
import { HttpClient } from '../http.ts';
import { NodeTransport } from '../transport/node.ts';
import { LONGEST_KEEP } from '../transport/pool.ts';

export interface Invocation {
  readonly payload: unknown;
  /** The function gets this as `context.clientContext`. */
  readonly clientContext?: { readonly custom: Readonly<Record<string, string>> };
}

/**
 * Invokes a Lambda function once, and gives its answer.
 *
 * @throws If there is none by `deadline`. The function may still have run. The error quotes no payload.
 */
export type Invoke = (invocation: Invocation, deadline: number) => Promise<unknown>;

/** Over Lambda's own limit of 6 MiB. */
const MAX_ANSWER_BYTES = 7 * 1024 * 1024;

/**
 * Lambda's Invoke API on a kept connection, without the SDK's weight or its retries.
 *
 * @param name The function's name or ARN, with any alias after a colon.
 * @see https://docs.aws.amazon.com/lambda/latest/api/API_Invoke.html
 */
export function invokerOf(name: string, region: string, env: Environment, clock: Clock): Invoke {
  const endpoint =
    env.AWS_ENDPOINT_URL_LAMBDA ?? env.AWS_ENDPOINT_URL ?? `https://lambda.${region}.amazonaws.com`;
  const url = new URL(`/2015-03-31/functions/${encodeURIComponent(name)}/invocations`, endpoint).href;
  const transport = new NodeTransport(clock, LONGEST_KEEP);
  const http = new HttpClient(clock, transport);
  const signer = {
    service: 'lambda',
    region,
    accessKeyId: env.AWS_ACCESS_KEY_ID ?? '',
    secretAccessKey: env.AWS_SECRET_ACCESS_KEY ?? '',
    sessionToken: env.AWS_SESSION_TOKEN,
    cache: new Map<string, ArrayBuffer>(),
  };

  return async ({ payload, clientContext }, deadline) => {
    transport.openAhead(url);
    const request = { url, method: 'POST', body: JSON.stringify(payload ?? null) };
    const headers = clientContext && { 'x-amz-client-context': btoa(JSON.stringify(clientContext)) };
    // Signing waits on the event loop. So a close that came while the process was frozen is read before a connection
    // is chosen, and that connection is dropped with nothing sent on it.
    const signed = await new AwsV4Signer({ ...signer, ...request, headers }).sign();
    const answer = await http.send({
      ...request,
      headers: { ...Object.fromEntries(signed.headers), 'content-type': 'application/json' },
      deadline,
      maxBytes: MAX_ANSWER_BYTES,
    });
    if (answer.status !== 200) {
      const [type] = String(answer.headers['x-amzn-errortype'] ?? 'no error type').split(':');
      throw new Error(`Lambda answered ${answer.status} (${type})`);
    }
    if (answer.headers['x-amz-function-error']) throw new Error(`${name} failed: see its log in ${region}`);
    return tryParseJson(answer.body.toString());
  };
}
