import { isObject, tryParseJson } from '../../protocol/json.ts';
import { type HttpClient, HttpFailure, type HttpRequest, type HttpResponse } from '../platform/http.ts';
import type { Claims } from './token.ts';
import { InconclusiveCheck } from './verdict.ts';

const MAX_BYTES = 256 * 1024;

/** A login server's HTTP response. */
export interface Answer extends Pick<HttpResponse, 'status' | 'headers'> {
  /** Absent unless the body is a JSON object. */
  readonly json?: Claims;
}

/**
 * Sends one request to a login server.
 * @throws InconclusiveCheck If no whole response comes by the request's deadline.
 */
export async function ask(http: HttpClient, request: Omit<HttpRequest, 'maxBytes'>): Promise<Answer> {
  const send = (): Promise<HttpResponse> =>
    http.send({
      ...request,
      headers: { accept: 'application/json', 'user-agent': 'cdk-alexa-smart-home', ...request.headers },
      maxBytes: MAX_BYTES,
    });
  try {
    // A kept connection may have died while the Lambda was frozen, and asking twice changes nothing.
    const { status, headers, body } = await send().catch((error: unknown) => {
      if (error instanceof HttpFailure && error.kind === 'connection') return send();
      throw error;
    });
    const json = tryParseJson(body.toString());
    return { status, headers, json: isObject(json) ? json : undefined };
  } catch (error) {
    if (!(error instanceof HttpFailure)) throw error;
    const reasons = { timeout: 'timeout', connection: 'unreachable', 'too-large': 'no-verdict' } as const;
    throw new InconclusiveCheck(reasons[error.kind], error.message);
  }
}

/**
 * The JSON object in a 200 response. `endpoint` names the address for the log.
 * @throws InconclusiveCheck For any other response, with the reason that fits its status.
 */
export function bodyOf({ status, json }: Answer, endpoint: string): Claims {
  if (status === 200 && json) return json;
  const answered = `The ${endpoint} answered ${status}`;
  if (status === 200)
    throw new InconclusiveCheck('no-verdict', `${answered} with no JSON object. Check its address`);
  if (status === 404) throw new InconclusiveCheck('not-found', `${answered}. Check its address`);
  if (status === 429) throw new InconclusiveCheck('throttled', `${answered}. Raise its rate limit`);
  if (status >= 500) throw new InconclusiveCheck('server-error', `${answered}. It is probably down`);
  if (status >= 300 && status < 400) {
    throw new InconclusiveCheck(
      'no-verdict',
      `${answered}. Redirects are not followed: configure the final address`,
    );
  }
  throw new InconclusiveCheck(
    'no-verdict',
    `${answered}. Check the skill's scopes, and any firewall in front of it`,
  );
}

/**
 * Whether the response refuses a bearer token as `invalid_token`. The standard puts that error in a header of a 401.
 * Cognito and Amazon put it in the body, some with status 400.
 * @see https://www.rfc-editor.org/rfc/rfc6750#section-3.1
 */
export function saysInvalidToken({ status, headers, json }: Answer): boolean {
  if (status !== 400 && status !== 401) return false;
  const challenge = String(headers['www-authenticate'] ?? '');
  return json?.error === 'invalid_token' || /(^|[\s,])error\s*=\s*"?invalid_token\b/.test(challenge);
}
