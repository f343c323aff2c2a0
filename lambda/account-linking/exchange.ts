import { SECOND } from '../../protocol/durations.ts';
import { isObject, tryParseJson } from '../../protocol/json.ts';
import type { Claims } from '../identity/token.ts';
import type { Clock } from '../platform/clock.ts';
import { HttpClient, HttpFailure, type HttpRequest, type HttpResponse } from '../platform/http.ts';
import { NodeTransport } from '../platform/transport/node.ts';

/** Far more than Alexa allows, so that the other rules can be checked on a slow server. */
export const REQUEST_TIMEOUT = 25 * SECOND;
const MAX_BYTES = 1024 * 1024;

const OAUTH_ERRORS = [
  'invalid_request',
  'invalid_client',
  'invalid_grant',
  'unauthorized_client',
  'unsupported_grant_type',
  'invalid_scope',
  'invalid_token',
  'insufficient_scope',
  'access_denied',
  'unsupported_response_type',
  'server_error',
  'temporarily_unavailable',
] as const;

/** One request and what came of it. With no answer, `failure` is set and `status` is 0. */
export interface Exchange extends Pick<HttpResponse, 'status' | 'headers'> {
  readonly sentAt: number;
  readonly took: number;
  readonly failure?: HttpFailure;
  readonly format: 'json' | 'form' | 'html' | 'other';
  readonly fields: Claims;
}

/** Keeps idle connections only briefly: one that the server closes during a wait would look like an outage. */
export function brieflyKeptConnections(clock: Clock): HttpClient {
  return new HttpClient(clock, new NodeTransport(clock, SECOND));
}

/** Sends requests, times them, and reads answers in whatever form they come. */
export class TimedClient {
  readonly clock: Clock;
  readonly http: HttpClient;
  readonly #name: string;

  /** @param name Goes into the User-Agent header, so that the server's log shows who calls. */
  constructor(name: string, clock: Clock, http: HttpClient = brieflyKeptConnections(clock)) {
    this.#name = name;
    this.clock = clock;
    this.http = http;
  }

  async send(request: Omit<HttpRequest, 'deadline' | 'maxBytes'>): Promise<Exchange> {
    const sentAt = this.clock.now();
    const headers = {
      accept: 'application/json',
      'user-agent': `alexa-smart-home ${this.#name}`,
      ...request.headers,
    };
    const outcome = await this.http
      .send({ ...request, headers, deadline: sentAt + REQUEST_TIMEOUT, maxBytes: MAX_BYTES })
      .then(({ body, ...head }) => ({ ...head, ...readBody(body.toString()) }), unanswered);
    return { ...outcome, sentAt, took: this.clock.now() - sentAt };
  }

  close(): Promise<void> {
    return this.http.close();
  }
}

/** A server's own words may quote a token, so only the codes that OAuth defines are ever shown. */
export function oauthError({ error }: Claims): (typeof OAUTH_ERRORS)[number] | undefined {
  return OAUTH_ERRORS.find((code) => code === error);
}

/** Whether the server was down, busy or unreachable, so that its answer says nothing about the request. */
export function isOutage({ status }: Exchange): boolean {
  return status === 0 || status === 408 || status === 429 || status >= 500;
}

/** Such as `400 invalid_grant` or `502 with an HTML page`. */
export function describe({ failure, status, format, fields }: Exchange): string {
  if (failure) return `no answer (${failure.message})`;
  if (status >= 300 && status < 400) return `a redirect (${status})`;
  if (format === 'html') return `${status} with an HTML page`;
  if (format === 'other') return `${status} with no JSON object`;
  const code = oauthError(fields) ?? (fields.error ? 'with an error that OAuth does not define' : '');
  return `${status} ${code}`.trim();
}

function readBody(text: string): Pick<Exchange, 'format' | 'fields'> {
  const json = tryParseJson(text);
  if (isObject(json)) return { format: 'json', fields: json };
  if (/^\w+=\S*$/.test(text.trim())) {
    return { format: 'form', fields: Object.fromEntries(new URLSearchParams(text.trim())) };
  }
  return { format: /^\s*<(?!\?xml)/.test(text) ? 'html' : 'other', fields: {} };
}

function unanswered(failure: unknown): Omit<Exchange, 'sentAt' | 'took'> {
  if (!(failure instanceof HttpFailure)) throw failure;
  return { failure, status: 0, headers: {}, format: 'other', fields: {} };
}
