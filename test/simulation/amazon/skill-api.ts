import type { Call } from '../aws/network.ts';
import type { World } from '../world.ts';
import type { Account } from './accounts.ts';

interface Consent {
  readonly account: Account;
  /** Starts the link at Alexa, and resolves once it stands. */
  readonly enable: () => Promise<void>;
  status?: 'ENABLING' | 'ENABLED';
}

const HOSTS = { NA: 'api.amazonalexa.com', EU: 'api.eu.amazonalexa.com' };

/** Amazon's side of a link that starts in the maker's app: the consent's token, and the Skill Enablement API. */
export class SkillApi {
  #world: World;
  /** By code, and then by token. */
  #consents = new Map<string, Consent>();

  constructor(world: World) {
    this.#world = world;
  }

  /** Gives the code that comes back with the redirect. */
  consent(account: Account, enable: Consent['enable']): string {
    const code = `secret-code-${this.#world.dice.hex(12)}`;
    this.#consents.set(code, { account, enable });
    return code;
  }

  serve({ url, method, headers, body }, call: Call) {
    if (call.fault === 'stray') return { status: 503 };
    if (url.endsWith('/token')) return this.#exchange(new URLSearchParams(body).get('code'));
    const consent = this.#consents.get(headers.authorization.replace('Bearer ', ''));
    const { account, status } = consent;
    if (url.endsWith('/alexaApiEndpoint'))
      return { status: 200, body: { endpoints: [HOSTS[account.region]] } };
    if (method === 'POST') return this.#enable(consent);
    const accountLink = { status: status === 'ENABLED' ? 'LINKED' : 'NOT_LINKED' };
    return status ? { status: 200, body: { status, accountLink } } : { status: 404 };
  }

  #exchange(code: string) {
    const consent = this.#consents.get(code);
    if (!consent) return { status: 400, body: { error: 'invalid_grant' } };
    const access_token = `Atza|${this.#world.dice.hex(16)}`;
    this.#consents.delete(code);
    this.#consents.set(access_token, consent);
    return { status: 200, body: { access_token } };
  }

  #enable(consent: Consent) {
    if (consent.status) return { status: 409 };
    consent.status = 'ENABLING';
    void consent.enable().then(() => Object.assign(consent, { status: 'ENABLED' }));
    return { status: 201 };
  }
}
