import * as z from 'zod/mini';
import { isObject } from '../../protocol/json.ts';
import { problemSchema } from '../../protocol/maker/problem.ts';
import type { Change, Problem } from '../types.ts';

/** The `status` of a request that got no HTTP response. */
export const NO_ANSWER = 0;
const TRANSIENT = [NO_ANSWER, 408, 429, 500, 502, 503, 504];

/** The state API refused a call, or stayed unavailable through every attempt. */
export class StateApiError extends Error {
  override readonly name = 'StateApiError';
  /** The HTTP status, or 0 if there was no answer. */
  readonly status: number;
  /**
   * The problem document. For bad input, its `errors` name each field at fault.
   *
   * @see https://www.rfc-editor.org/rfc/rfc9457#section-3
   */
  readonly problem: Problem;
  /** Whether the same call may succeed later. If so, it may also have taken effect already. */
  readonly retryable: boolean;
  /** From `postStates`: the changes that are yet to be stored. They carry their times, so send them as they are. */
  readonly unsent: readonly Change[];

  constructor(problem: Problem, options: { cause?: unknown; unsent?: readonly Change[] } = {}) {
    super(`${problem.title}: ${problem.detail}`, options.cause ? { cause: options.cause } : undefined);
    this.status = problem.status;
    this.problem = problem;
    this.retryable = TRANSIENT.includes(problem.status);
    this.unsent = options.unsent ?? [];
  }
}

/** Makes a problem document of any error body: API Gateway's has no `status`, and a proxy's may not be JSON. */
export function problemIn(status: number, body: unknown): Problem {
  const given = isObject(body) ? body : {};
  const detail = typeof given.message === 'string' ? given.message : 'The answer is not from the state API.';
  const fallback = { title: `HTTP ${status}`, detail, status };
  return z.safeParse(problemSchema, { ...fallback, ...given, status }).data ?? fallback;
}
