import { tryParseJson } from '../../protocol/json.ts';
import { json, jsonOf, type Reply, type Request } from '../http/messages.ts';

export type LambdaHandler = (event: unknown, context: unknown) => Promise<unknown>;

const MAX_ANSWER_BYTES = 6 * 1024 * 1024;

/** The function, with any alias, that a request to Lambda's Invoke API names. */
export function functionOf({ path }: Request): string {
  return decodeURIComponent(/^\/2015-03-31\/functions\/([^/]+)\/invocations$/.exec(path)?.[1] ?? '');
}

/** Answers as Lambda's Invoke API does: a function that fails still gets a 200. */
export async function invoke(handler: LambdaHandler | undefined, request: Request): Promise<Reply> {
  if (!handler) return { status: 404, headers: { 'x-amzn-errortype': 'ResourceNotFoundException' } };
  const clientContext = tryParseJson(atob(String(request.headers['x-amz-client-context'] ?? '')));
  try {
    const reply = json(200, await handler(jsonOf(request), { clientContext }));
    if (Buffer.byteLength(String(reply.body)) > MAX_ANSWER_BYTES) throw new Error('The answer is too large');
    return reply;
  } catch (error) {
    return {
      ...json(200, { errorMessage: String(error) }),
      headers: { 'x-amz-function-error': 'Unhandled' },
    };
  }
}
