import { UsageError } from '../usage-error.ts';

/** Lambda had no capacity for the request, and did not run it. */
export class Throttled extends UsageError {}

/**
 * A connection to a Lambda, deployed or in the local runner. `send` throws `UsageError` if there is no answer.
 */
export interface Route {
  readonly name: string;
  send(request: object): Promise<unknown>;
  close(): Promise<void> | void;
}

/**
 * Longer than the Lambda's own timeout. Giving up sooner could lose a rotated refresh token that is only in its
 * answer.
 */
export const INVOKE_TIMEOUT = 330_000;
