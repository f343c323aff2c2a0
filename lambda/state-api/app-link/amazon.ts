import {
  ALEXA_API_URLS,
  CONSENT_SCOPE,
  enablementPath,
  REGION_PATH,
} from '../../../protocol/alexa/app-linking.ts';
import { ALEXA_REGIONS, type AlexaRegion } from '../../../protocol/alexa/regions.ts';
import { SECOND } from '../../../protocol/durations.ts';
import { isObject, tryParseJson } from '../../../protocol/json.ts';
import type { AppLink } from '../../../protocol/maker/app-link.ts';
import { type ClientCredentials, formPost } from '../../identity/client-auth.ts';
import { byDeadline, type Clock } from '../../platform/clock.ts';
import { type HttpClient, type HttpRequest, isSuccess } from '../../platform/http.ts';
import type { Secrets } from '../../platform/secrets.ts';
import { Problem, UNAVAILABLE } from '../problem.ts';
import { Refusal, refusalOf } from './refusals.ts';
import type { AppLinkSettings } from './settings.ts';

export interface AmazonDependencies {
  readonly settings: AppLinkSettings;
  readonly http: HttpClient;
  readonly secrets: Secrets;
  readonly clock: Clock;
}

/** What Alexa needs to redeem the maker's code at the maker's token endpoint. */
export interface MakerCode {
  readonly authCode: string;
  readonly redirectUri: string;
  readonly authCodeVerifier?: string;
}

interface Answer {
  readonly status: number;
  readonly json: Readonly<Record<string, unknown>>;
}

const MAX_ANSWER_BYTES = 64 * 1024;
/** Short, so that a secret that was just filled or mended takes effect while the maker is still trying. */
const SECRET_MAX_AGE = 10 * SECOND;
const WHERE_THE_PAIR_IS =
  'The app-linking secret must hold {"clientId", "clientSecret"}: the Alexa Client Id and Secret on the skill\'s Account Linking page. Mend it, and send this request again.';

/** The calls of one request to Amazon. A `Refusal` is final, and after any other error they may be made again. */
export class Amazon {
  readonly #deps: AmazonDependencies;
  readonly #deadline: number;

  constructor(deps: AmazonDependencies, deadline: number) {
    this.#deps = deps;
    this.#deadline = deadline;
  }

  async consentUrls(redirectUri: string, state: string, challenge: string): Promise<Omit<AppLink, 'state'>> {
    const { consentUrls, stage } = this.#deps.settings;
    const query = {
      client_id: (await this.#client()).clientId,
      scope: CONSENT_SCOPE,
      response_type: 'code',
      redirect_uri: redirectUri,
      state,
      code_challenge: challenge,
      code_challenge_method: 'S256',
    };
    const inApp = { fragment: 'skill-account-linking-consent', skill_stage: stage, ...query };
    return {
      alexaAppUrl: `${consentUrls.alexaApp}?${new URLSearchParams(inApp)}`,
      fallbackUrl: `${consentUrls.fallback}?${new URLSearchParams(query)}`,
    };
  }

  /** Gives a token that may enable the skill for this customer, for an hour. */
  async exchange(code: string, redirectUri: string, verifier: string): Promise<string> {
    const fields = {
      grant_type: 'authorization_code',
      code,
      redirect_uri: redirectUri,
      code_verifier: verifier,
    };
    const { status, json } = await this.#send({
      url: this.#deps.settings.tokenUrl,
      ...formPost(fields, await this.#client(), 'body'),
    });
    if (isSuccess(status) && typeof json.access_token === 'string') return json.access_token;
    if (json.error === 'invalid_client' || json.error === 'unauthorized_client') {
      throw new Problem(UNAVAILABLE, `Amazon refuses our credentials. ${WHERE_THE_PAIR_IS}`);
    }
    if (status === 400 && typeof json.error === 'string') throw new Refusal('code');
    throw unavailable(status);
  }

  /** Where the customer's account may be. A host that is not one of Amazon's three is left out. */
  async regionsOf(token: string): Promise<AlexaRegion[]> {
    const { status, json } = await this.#ask('NA', token, REGION_PATH);
    if (!isSuccess(status)) throw refusalOf(status === 400 ? 404 : status);
    const regions = [json.endpoints]
      .flat()
      .flatMap((host) => ALEXA_REGIONS.filter((region) => ALEXA_API_URLS[region] === `https://${host}`));
    if (regions.length === 0) throw new Refusal('region');
    return [...new Set(regions)];
  }

  async linkStatus(region: AlexaRegion, token: string): Promise<'linked' | 'under-way' | 'none'> {
    const { status, json } = await this.#ask(region, token, enablementPath(this.#deps.settings.skillId));
    if (!isSuccess(status)) return 'none';
    if (isObject(json.accountLink) && json.accountLink.status === 'LINKED') return 'linked';
    return json.status === 'ENABLING' ? 'under-way' : 'none';
  }

  /** Gives the refusal, if there is one: another region may still take the request. */
  async enable(region: AlexaRegion, token: string, code: MakerCode): Promise<Refusal | undefined> {
    const { skillId, stage } = this.#deps.settings;
    const body = JSON.stringify({ stage, accountLinkRequest: { ...code, type: 'AUTH_CODE' } });
    const { status } = await this.#ask(region, token, enablementPath(skillId), body);
    return isSuccess(status) ? undefined : refusalOf(status);
  }

  #ask(region: AlexaRegion, token: string, path: string, body?: string): Promise<Answer> {
    return this.#send({
      url: this.#deps.settings.apiUrls[region] + path,
      method: body ? 'POST' : 'GET',
      headers: { authorization: `Bearer ${token}`, ...(body && { 'content-type': 'application/json' }) },
      body,
    });
  }

  /** Gives a success or a refusal. Any other answer says nothing of the request, and is thrown. */
  async #send(request: Omit<HttpRequest, 'deadline' | 'maxBytes'>): Promise<Answer> {
    const limits = { deadline: this.#deadline, maxBytes: MAX_ANSWER_BYTES };
    const { status, body } = await this.#deps.http.send({ ...request, ...limits });
    const isRefusal = status >= 400 && status < 500 && status !== 408 && status !== 429;
    if (!isSuccess(status) && !isRefusal) throw unavailable(status);
    const json = tryParseJson(body.toString());
    return { status, json: isObject(json) ? json : {} };
  }

  async #client(): Promise<Required<ClientCredentials>> {
    const { secrets, settings, clock } = this.#deps;
    const credentials = tryParseJson(
      await byDeadline(clock, this.#deadline, secrets.read(settings.secretId, SECRET_MAX_AGE)),
    );
    const { clientId, clientSecret } = isObject(credentials) ? credentials : {};
    // The construct fills a new secret with this placeholder.
    if (typeof clientId !== 'string' || typeof clientSecret !== 'string' || clientId === 'not-set') {
      throw new Problem(UNAVAILABLE, WHERE_THE_PAIR_IS);
    }
    return { clientId: clientId.trim(), clientSecret: clientSecret.trim() };
  }
}

const unavailable = (status: number): Problem =>
  new Problem(UNAVAILABLE, `Amazon answered ${status}. Send the same request again: that is safe.`);
