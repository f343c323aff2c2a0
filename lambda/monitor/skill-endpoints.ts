import { randomUUID } from 'node:crypto';
import type { AlexaRegion } from '../../protocol/alexa/regions.ts';
import { member } from '../../protocol/alexa/reply-address.ts';
import { SECOND } from '../../protocol/durations.ts';
import { toProbe } from '../../protocol/probe.ts';
import type { TokenUser, TokenVerdict } from '../account-linking/inspector.ts';
import type { InconclusiveReason } from '../identity/verdict.ts';
import type { Invoke } from '../platform/aws/invoke.ts';
import type { Clock } from '../platform/clock.ts';
import { describeError } from '../platform/telemetry.ts';

export interface SkillEndpoint {
  readonly region: AlexaRegion;
  readonly invoke: Invoke;
}

const ALEXA_WAITS = 8 * SECOND;
/** What the skill says of a probe's token that the login server has refused. */
const REFUSED: InconclusiveReason = 'unconfirmed-refusal';

/** Sends discoveries to the Lambdas that Alexa calls. */
export class SkillEndpoints implements TokenUser {
  readonly #endpoints: readonly SkillEndpoint[];
  readonly #clock: Clock;

  constructor(endpoints: readonly SkillEndpoint[], clock: Clock) {
    this.#endpoints = endpoints;
    this.#clock = clock;
  }

  discoverEverywhere(token: string): Promise<TokenVerdict[]> {
    return Promise.all(this.#endpoints.map((endpoint) => this.#discover(endpoint, token)));
  }

  /** Tries a token in one region, since the home region checks the tokens of all. */
  use(token: string): Promise<TokenVerdict[]> {
    return Promise.all(this.#endpoints.slice(0, 1).map((endpoint) => this.#discover(endpoint, token)));
  }

  /** @see https://developer.amazon.com/docs/alexaplus/device-apis/alexa-discovery.html */
  async #discover({ region, invoke }: SkillEndpoint, token: string): Promise<TokenVerdict> {
    const verdict = (what: string, valid?: boolean): TokenVerdict => ({
      place: 'the skill',
      valid,
      evidence: `${region} ${what}`,
      claims: {},
    });
    const header = { namespace: 'Alexa.Discovery', name: 'Discover', payloadVersion: '3' };
    const directive = {
      header: { ...header, messageId: randomUUID() },
      payload: { scope: { type: 'BearerToken', token } },
    };
    try {
      const answer = await invoke({ payload: toProbe({ directive }) }, this.#clock.now() + ALEXA_WAITS);
      if (member(answer, 'event', 'header', 'name') === 'Discover.Response') return verdict('answered', true);
      const message = String(member(answer, 'event', 'payload', 'message'));
      return message.includes(REFUSED) ? verdict('refused the token', false) : verdict(`said "${message}"`);
    } catch (error) {
      return verdict(`gave no answer (${describeError(error)})`);
    }
  }
}
