import { type AlexaMessage, withScope } from '../../protocol/alexa/messages.ts';
import type { AlexaRegion } from '../../protocol/alexa/regions.ts';
import { isObject, tryParseJson } from '../../protocol/json.ts';
import { type HttpClient, HttpFailure, isSuccess } from '../platform/http.ts';
import { MASK } from '../platform/redact.ts';

/** What one call to the gateway came to. */
export interface GatewayAnswer {
  /** `customer-unknown` includes a disabled skill. `busy` includes a 403 or 404 that names no cause. */
  readonly verdict:
    | 'accepted'
    | 'token-refused'
    | 'busy'
    | 'timeout'
    | 'customer-unknown'
    | 'not-permitted'
    | 'malformed';
  /** The gateway's error code, or else the status or the failure. */
  readonly reason: string;
  readonly description?: string;
  /** The gateway may have accepted the message after all, and Alexa may apply it later. */
  readonly mayLand?: boolean;
}

const MAX_ANSWER_BYTES = 64 * 1024;
/** The codes that blame one customer's link. Any other 403 or 404 may come from a proxy. */
const ABOUT_THE_CUSTOMER = [
  'SKILL_DISABLED_EXCEPTION',
  'SKILL_NEVER_ENABLED_EXCEPTION',
  'ACCOUNT_NOT_FOUND_EXCEPTION',
  'SKILL_NOT_FOUND_EXCEPTION',
];

/**
 * Alexa's event gateways, one for each region.
 *
 * @see https://developer.amazon.com/docs/alexaplus/smarthome/send-events.html
 */
export class Gateway {
  readonly #http: HttpClient;
  readonly #urls: Readonly<Record<AlexaRegion, string>>;

  constructor(http: HttpClient, urls: Readonly<Record<AlexaRegion, string>>) {
    this.#http = http;
    this.#urls = urls;
  }

  /** Sends one message, once. A refusal, a timeout or a broken connection is a verdict, and is not thrown. */
  async post(
    region: AlexaRegion,
    token: string,
    message: AlexaMessage,
    deadline: number,
  ): Promise<GatewayAnswer> {
    try {
      const { status, body } = await this.#http.send({
        url: this.#urls[region],
        method: 'POST',
        headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
        body: JSON.stringify(withScope(message, token)),
        deadline,
        maxBytes: MAX_ANSWER_BYTES,
      });
      if (isSuccess(status)) return { verdict: 'accepted', reason: String(status) };
      // The gateway's error may quote the message, so the token is masked before anything is logged.
      const json = tryParseJson(body.toString().replaceAll(token, MASK));
      const { code, description } =
        isObject(json) && isObject(json.payload) ? json.payload : ({} as Record<string, unknown>);
      const reason = typeof code === 'string' && /^\w{1,64}$/.test(code) ? code : `HTTP ${status}`;
      return {
        verdict: verdictOf(status, reason),
        reason,
        mayLand: status === 502 || status === 504,
        description: typeof description === 'string' ? description.slice(0, 500) : undefined,
      };
    } catch (error) {
      if (!(error instanceof HttpFailure)) throw error;
      return {
        verdict: error.kind === 'timeout' ? 'timeout' : 'busy',
        reason: error.message,
        mayLand: error.kind !== 'too-large',
      };
    }
  }
}

function verdictOf(status: number, reason: string): GatewayAnswer['verdict'] {
  if (status === 400 || status === 413) return 'malformed';
  if (status === 401) return 'token-refused';
  if (status === 403 && reason === 'INSUFFICIENT_PERMISSION_EXCEPTION') return 'not-permitted';
  return (status === 403 || status === 404) && ABOUT_THE_CUSTOMER.includes(reason)
    ? 'customer-unknown'
    : 'busy';
}
