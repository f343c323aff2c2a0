import { saysInvalidToken } from '../identity/ask.ts';
import type { Claims } from '../identity/token.ts';
import { Endpoint, type EndpointSetup } from './endpoint.ts';
import { describe, type Exchange, type TimedClient } from './exchange.ts';

/** Where an access token can be tried. The link monitor tries it at the skill, with a discovery. */
export type Place = 'introspection' | 'userinfo' | 'the skill';

interface InspectorSetup {
  readonly userinfoUrl?: string;
  readonly introspection?: EndpointSetup;
}

/** What one place says of an access token. */
export interface TokenVerdict {
  readonly place: Place;
  /** Absent if there was no verdict. */
  readonly valid?: boolean;
  /** Such as `userinfo gave 401 invalid_token`. */
  readonly evidence: string;
  readonly claims: Claims;
}

/** Whatever tries access tokens for a check. */
export type TokenUser = Pick<Inspector, 'use'>;

export const acceptedAt = (verdicts: readonly TokenVerdict[]): Place[] =>
  verdicts.filter(({ valid }) => valid).map(({ place }) => place);

export const evidenceOf = (verdicts: readonly TokenVerdict[]): string =>
  verdicts.map(({ evidence }) => evidence).join(', and ');

/**
 * Asks the server about tokens. Some servers count that as a use of the access token.
 *
 * @see https://www.rfc-editor.org/rfc/rfc7662#section-2
 */
export class Inspector {
  readonly userinfoUrl: string | undefined;
  readonly introspection: Endpoint | undefined;
  readonly #timedClient: TimedClient;

  constructor({ userinfoUrl, introspection }: InspectorSetup, timedClient: TimedClient) {
    this.userinfoUrl = userinfoUrl;
    this.introspection = introspection && new Endpoint(introspection, timedClient);
    this.#timedClient = timedClient;
  }

  /** The claims of an active token. */
  async claimsOf(token: string, kind: 'access_token' | 'refresh_token'): Promise<Claims | undefined> {
    const answer = await this.introspection?.post({ token, token_type_hint: kind });
    return answer?.status === 200 && answer.fields.active === true ? answer.fields : undefined;
  }

  /**
   * Uses an access token as the skill would, at each endpoint that was given. An endpoint may refuse a good token,
   * such as one for another API, so a refusal counts only where the token was accepted before.
   */
  async use(
    token: string,
    places: readonly Place[] = ['introspection', 'userinfo'],
  ): Promise<TokenVerdict[]> {
    const verdicts: TokenVerdict[] = [];
    if (this.introspection && places.includes('introspection')) {
      verdicts.push(
        byIntrospection(await this.introspection.post({ token, token_type_hint: 'access_token' })),
      );
    }
    if (this.userinfoUrl && places.includes('userinfo')) {
      const headers = { authorization: `Bearer ${token}` };
      verdicts.push(
        byUserinfo(await this.#timedClient.send({ url: this.userinfoUrl, method: 'GET', headers })),
      );
    }
    return verdicts;
  }
}

function byIntrospection(answer: Exchange): TokenVerdict {
  const { active } = answer.fields;
  const about = { place: 'introspection', claims: answer.fields } as const;
  return answer.status === 200 && typeof active === 'boolean'
    ? { ...about, valid: active, evidence: `introspection answered active: ${active}` }
    : { ...about, evidence: `introspection gave ${describe(answer)} and no verdict` };
}

function byUserinfo(answer: Exchange): TokenVerdict {
  const { status, headers, fields, format } = answer;
  const about = { place: 'userinfo', claims: fields, evidence: `userinfo gave ${describe(answer)}` } as const;
  if (status === 200 && format !== 'html' && !fields.error) return { ...about, valid: true };
  const refused = status === 401 || saysInvalidToken({ status, headers, json: fields });
  return refused ? { ...about, valid: false } : about;
}
