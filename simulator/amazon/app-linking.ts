import { hash, randomBytes } from 'node:crypto';
import * as z from 'zod/mini';
import type { Clock } from '../../lambda/platform/clock.ts';
import { Problem } from '../../lambda/state-api/problem.ts';
import {
  ALEXA_API_URLS,
  CONSENT_SCOPE,
  CONSENT_URLS,
  enablementPath,
  REGION_PATH,
  SKILL_STAGES,
} from '../../protocol/alexa/app-linking.ts';
import { ALEXA_REGIONS, type AlexaRegion } from '../../protocol/alexa/regions.ts';
import { HOUR, MINUTE, SECOND } from '../../protocol/durations.ts';
import { parseInput } from '../../protocol/invalid-input.ts';
import { formOf, json, jsonOf, type Reply, type Request } from '../http/messages.ts';
import { Service } from '../http/service.ts';
import type { SimulatedAlexa } from './alexa.ts';
import { consentPage } from './consent-page.ts';

/** Different from `LWA_CLIENT` on purpose: Amazon does not say that the two pairs are the same. */
export const APP_LINK_CLIENT = {
  clientId: 'amzn1.application-oa2-client.simulator-app-link',
  clientSecret: 'simulator-app-link-secret',
};

interface Dependencies {
  readonly alexa: SimulatedAlexa;
  readonly clock: Clock;
  /** Stands for the maker's token endpoint: the access token for a code, if the code is good. */
  redeem(authCode: string): string | undefined;
}

/** An Amazon account that has agreed to link. */
interface Consent {
  readonly region: AlexaRegion;
  readonly redirectUri: string;
  readonly challenge?: string;
  /** When the authorization code expires, and after its exchange, when the access token does. */
  expiresAt: number;
  isLinked: boolean;
}

const CODE_LIFETIME = 5 * MINUTE;
const CONSENT_PATHS = Object.values(CONSENT_URLS).map((url) => new URL(url).pathname);

const consentSchema = z.object({
  client_id: z.literal(APP_LINK_CLIENT.clientId),
  scope: z.literal(CONSENT_SCOPE),
  response_type: z.literal('code'),
  redirect_uri: z.string().check(z.refine((address) => URL.canParse(address), 'must be a full address')),
  state: z.string(),
  code_challenge: z.optional(z.string()),
  decision: z.optional(z.enum([...ALEXA_REGIONS, 'cancel'])),
});
const enablementSchema = z.strictObject({
  stage: z.enum(SKILL_STAGES),
  accountLinkRequest: z.strictObject({
    type: z.literal('AUTH_CODE'),
    redirectUri: z.string(),
    authCode: z.string(),
    authCodeVerifier: z.optional(z.string()),
  }),
});

/** Amazon's side of a link from the maker's app: the consent page, the exchange of its code, and the enablement. */
export class SimulatedAppLinking {
  readonly service = new Service((request) => this.#answer(request));
  /**
   * While set, AcceptGrant is sent only after this promise resolves. Amazon does not say whether it comes before or
   * after the enablement's response, so tests need both orders.
   */
  grantAwaits: Promise<unknown> | undefined;
  readonly #byCode = new Map<string, Consent>();
  readonly #byToken = new Map<string, Consent>();
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  #answer(request: Request): Reply | Promise<Reply> {
    const { method, path, headers } = request;
    if (CONSENT_PATHS.includes(path)) return this.#consent(request);
    if (path === '/auth/o2/token' && method === 'POST') return this.#exchange(formOf(request));

    const [, region, rest] = /^\/(\w+)(.*)/.exec(path) ?? [];
    const consent = this.#byToken.get(/^Bearer (.+)/.exec(headers.authorization ?? '')?.[1] ?? '');
    if (!consent || consent.expiresAt < this.#deps.clock.now())
      return json(401, { message: 'Invalid token' });
    if (rest === REGION_PATH) return json(200, { endpoints: [new URL(ALEXA_API_URLS[consent.region]).host] });
    if (rest !== enablementPath(this.#deps.alexa.skillId)) return json(404, { message: 'No such skill' });
    if (region !== consent.region) return json(403, { message: 'The customer is in another region' });
    return method === 'POST' ? this.#enable(consent, request) : enablementOf(consent, 200);
  }

  #consent({ query }: Request): Reply {
    const asked = parseInput(consentSchema, Object.fromEntries(query));
    if (!asked.decision) return consentPage(query);
    const back = new URL(asked.redirect_uri);
    if (asked.decision === 'cancel') back.searchParams.set('error', 'access_denied');
    else {
      const code = randomBytes(15).toString('base64url');
      this.#byCode.set(code, {
        region: asked.decision,
        redirectUri: asked.redirect_uri,
        challenge: asked.code_challenge,
        expiresAt: this.#deps.clock.now() + CODE_LIFETIME,
        isLinked: false,
      });
      back.searchParams.set('code', code);
    }
    back.searchParams.set('state', asked.state);
    return { status: 302, headers: { location: back.href } };
  }

  #exchange(form: Record<string, string | undefined>): Reply {
    if (form.client_id !== APP_LINK_CLIENT.clientId || form.client_secret !== APP_LINK_CLIENT.clientSecret) {
      return json(401, { error: 'invalid_client' });
    }
    if (form.grant_type !== 'authorization_code') return json(400, { error: 'unsupported_grant_type' });
    const now = this.#deps.clock.now();
    const consent = this.#byCode.get(form.code ?? '');
    this.#byCode.delete(form.code ?? '');
    const challenge = form.code_verifier && hash('sha256', form.code_verifier, 'base64url');
    const fits = consent && consent.redirectUri === form.redirect_uri && consent.challenge === challenge;
    if (!fits || consent.expiresAt < now) return json(400, { error: 'invalid_grant' });
    const token = `Atza|${randomBytes(90).toString('base64url')}`;
    consent.expiresAt = now + HOUR;
    this.#byToken.set(token, consent);
    return json(200, { access_token: token, token_type: 'bearer', expires_in: HOUR / SECOND });
  }

  async #enable(consent: Consent, request: Request): Promise<Reply> {
    const { alexa, redeem } = this.#deps;
    const makerToken = redeem(parseInput(enablementSchema, jsonOf(request)).accountLinkRequest.authCode);
    if (!makerToken) return json(400, { message: 'Invalid account linking credentials' });
    const grant = async (): Promise<void> => {
      const { account } = await alexa.link(makerToken, consent.region, { linkedEvent: 'after' });
      if (!account) throw new Problem(400, 'The skill refused AcceptGrant');
      await alexa.discoverWithState(account);
    };
    // If a late AcceptGrant fails there is no request left to answer. The directive Lambda logs the failure.
    if (this.grantAwaits) void this.grantAwaits.then(grant).catch(() => undefined);
    else await grant();
    consent.isLinked = true;
    return enablementOf(consent, 201);
  }
}

function enablementOf({ isLinked }: Consent, status: number): Reply {
  return isLinked
    ? json(status, { accountLink: { status: 'LINKED' }, status: 'ENABLED' })
    : json(404, { message: 'The skill is not enabled' });
}
