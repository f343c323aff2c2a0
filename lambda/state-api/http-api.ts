import { randomUUID } from 'node:crypto';
import type { APIGatewayProxyEvent, APIGatewayProxyResult } from 'aws-lambda';
import { SECOND } from '../../protocol/durations.ts';
import { byDeadline, type Clock } from '../platform/clock.ts';
import { describeError } from '../platform/telemetry.ts';
import { parseBody } from './body.ts';
import { type Gatekeeper, headerOf } from './gatekeeper.ts';
import type { Services } from './operations/context.ts';
import { Problem, problemOf, UNAVAILABLE } from './problem.ts';
import { type Answer, route } from './routes.ts';

// The state API, by which the maker's backend tells the stack of devices, state and events.
//
// Invariant: a success is answered only once the change is stored and its jobs are queued, and a request that got a 503
// is safe to send again. This Lambda writes devices, shares and the receipts by which it recognises a repeated event.
// It also marks a user as deleted. It cannot decrypt a grant's tokens, and leaves the event gateway to the reporter.

interface Dependencies {
  readonly gatekeeper: Gatekeeper;
  readonly services: Services;
  readonly clock: Clock;
}

/** Inside the Lambda's timeout, so that the caller gets a problem document and the log a reason. */
const TIME_TO_ANSWER = 23 * SECOND;

/** The state API behind API Gateway. It never throws. */
export class HttpApi {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  async answer(event: APIGatewayProxyEvent): Promise<APIGatewayProxyResult> {
    const { services, clock } = this.#deps;
    const receivedAt = clock.now();
    const changeId = randomUUID();
    try {
      return toResult(
        await byDeadline(clock, receivedAt + TIME_TO_ANSWER, this.#run(event, receivedAt, changeId)),
      );
    } catch (error) {
      const body = problemOf(error);
      services.telemetry[body.status === UNAVAILABLE ? 'error' : 'warn']('Request refused', {
        method: event.httpMethod,
        path: typeof event.path === 'string' ? event.path.slice(0, 1000) : undefined,
        changeId,
        status: body.status,
        reason: describeError(error).slice(0, 2000),
      });
      return toResult({ status: body.status, body }, error instanceof Problem ? error.headers : {});
    }
  }

  async #run(event: APIGatewayProxyEvent, receivedAt: number, changeId: string): Promise<Answer> {
    await this.#deps.gatekeeper.admit(event);
    const { operation, id } = route(event.httpMethod, event.path);
    return operation({
      context: { ...this.#deps.services, receivedAt, changeId },
      query: event.queryStringParameters ?? {},
      id,
      body: () =>
        parseBody({
          body: event.body,
          isBase64Encoded: event.isBase64Encoded,
          contentType: headerOf(event, 'content-type'),
          contentEncoding: headerOf(event, 'content-encoding'),
        }),
    });
  }
}

function toResult(
  { status, body }: Answer,
  headers: Readonly<Record<string, string>> = {},
): APIGatewayProxyResult {
  return {
    statusCode: status,
    headers: {
      ...(body && { 'content-type': status < 400 ? 'application/json' : 'application/problem+json' }),
      ...(status === UNAVAILABLE && { 'retry-after': '1' }),
      ...headers,
    },
    body: body ? JSON.stringify(body) : '',
  };
}
