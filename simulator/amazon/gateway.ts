import { randomUUID } from 'node:crypto';
import type { AlexaMessage } from '../../protocol/alexa/messages.ts';
import { ALEXA_REGIONS, type AlexaRegion } from '../../protocol/alexa/regions.ts';
import { json, jsonOf, type Reply, type Request } from '../http/messages.ts';
import { Service } from '../http/service.ts';
import type { Account } from './accounts.ts';
import { parseEvent } from './event-rules.ts';

const MAX_EVENT_BYTES = 256 * 1024;

export function gatewayError(status: number, code: string, description = `Simulated ${code}`): Reply {
  return json(status, {
    header: { namespace: 'System', name: 'Exception', messageId: randomUUID() },
    payload: { code, description },
  });
}

/** The three event gateways. A token is good only at its own region's, and a malformed event gets 400. */
export class SimulatedGateway {
  readonly service = new Service((request) => this.#answer(request));
  readonly #listeners = new Set<(account: Account, event: AlexaMessage) => void>();
  readonly #accountOf: (token: string, region: AlexaRegion) => Account | undefined;

  constructor(accountOf: (token: string, region: AlexaRegion) => Account | undefined) {
    this.#accountOf = accountOf;
  }

  /** With `{region}` in it. */
  get url(): string {
    return `${this.service.url}/{region}/v3/events`;
  }

  /** Calls back for each event that is accepted. Gives the function that unsubscribes. */
  onEvent(listener: (account: Account, event: AlexaMessage) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  #answer(request: Request): Reply {
    const region = ALEXA_REGIONS.find((each) => request.path === `/${each}/v3/events`);
    if (!region || request.method !== 'POST') return { status: 404 };
    const token = /^Bearer (.+)/.exec(request.headers.authorization ?? '')?.[1];
    const account = token && this.#accountOf(token, region);
    if (!token || !account) return gatewayError(401, 'INVALID_ACCESS_TOKEN_EXCEPTION');
    if (account.region !== region) return gatewayError(403, 'SKILL_NEVER_ENABLED_EXCEPTION');
    if (account.skill !== 'enabled') return gatewayError(403, 'SKILL_DISABLED_EXCEPTION');
    if (request.body.length > MAX_EVENT_BYTES) return gatewayError(413, 'REQUEST_ENTITY_TOO_LARGE_EXCEPTION');

    let event: AlexaMessage;
    try {
      if (!request.headers['content-type']?.startsWith('application/json'))
        throw new Error('The content type must be JSON');
      event = parseEvent(jsonOf(request), token);
    } catch (error) {
      return gatewayError(400, 'INVALID_REQUEST_EXCEPTION', (error as Error).message);
    }
    account.view.receive(event);
    for (const listener of this.#listeners) listener(account, event);
    return { status: 202 };
  }
}
