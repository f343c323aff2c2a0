import type { JSONWebKeySet } from 'jose';
import { createLocalJWKSet } from 'jose/jwks/local';
import { DAY, MINUTE, SECOND } from '../../protocol/durations.ts';
import { isObject } from '../../protocol/json.ts';
import { byDeadline } from '../platform/clock.ts';
import { describeError } from '../platform/telemetry.ts';
import { ask, bodyOf } from './ask.ts';
import type { SettingsOf } from './settings.ts';
import { sameIssuer, withoutTrailingSlash } from './token.ts';
import { InconclusiveCheck, quote, type VerifierDependencies } from './verdict.ts';

/** An issuer's public keys, in the form that `jose` verifies with. */
export type KeySet = ReturnType<typeof createLocalJWKSet>;

/** Keys are fetched again after this, so that a key which the issuer has withdrawn stops working. */
const FRESH_FOR = 10 * MINUTE;
/** How long known keys serve while they cannot be fetched again. */
const USABLE_FOR = DAY;
const RETRY_AFTER = 30 * SECOND;
/** How long a customer waits for newer keys when we have some. */
const RENEWAL_TIMEOUT = SECOND;

/**
 * Fetches and caches an issuer's public keys. Known keys go on serving while the key server is down.
 * @see https://www.rfc-editor.org/rfc/rfc7517#section-5
 */
export class SigningKeys {
  readonly #settings: SettingsOf<'jwt'>;
  readonly #deps: VerifierDependencies;
  #known?: { readonly keys: KeySet; readonly fetchedAt: number };
  #renewAt = 0;
  #discoveredUrl?: string;
  #fetching?: Promise<KeySet>;

  constructor(settings: SettingsOf<'jwt'>, deps: VerifierDependencies) {
    this.#settings = settings;
    this.#deps = deps;
  }

  /**
   * The cached keys, renewed if they are due. `justFetched` says that there is no point in asking for newer ones.
   * @throws As `fetch` does, if no usable keys are cached.
   */
  async current(deadline: number): Promise<{ keys: KeySet; justFetched: boolean }> {
    const now = this.#deps.clock.now();
    const known = this.#known;
    if (!known || now - known.fetchedAt >= USABLE_FOR) {
      return { keys: await this.fetch(deadline), justFetched: true };
    }
    if (now < this.#renewAt) return { keys: known.keys, justFetched: false };
    this.#renewAt = now + RETRY_AFTER;
    return this.fetch(Math.min(deadline, now + RENEWAL_TIMEOUT)).then(
      (keys) => ({ keys, justFetched: true }),
      (error: unknown) => {
        this.#deps.telemetry.warn('Signing keys could not be renewed. The known ones serve for up to a day', {
          issuer: this.#settings.issuer,
          likelyCause: describeError(error),
        });
        return { keys: known.keys, justFetched: false };
      },
    );
  }

  /**
   * Fetches the keys now. Callers at the same time share one request.
   * @throws InconclusiveCheck If the issuer gives no keys.
   * @throws DeadlinePassed If another caller's request outlasts `deadline`.
   */
  fetch(deadline: number): Promise<KeySet> {
    if (this.#fetching) return byDeadline(this.#deps.clock, deadline, this.#fetching);
    this.#fetching = this.#download(deadline).finally(() => {
      this.#fetching = undefined;
    });
    return this.#fetching;
  }

  async #download(deadline: number): Promise<KeySet> {
    const url = this.#settings.jwksUrl ?? this.#discoveredUrl ?? (await this.#discover(deadline));
    // The address is forgotten unless this fetch works, so that keys which have moved are discovered again.
    this.#discoveredUrl = undefined;
    const body = bodyOf(await ask(this.#deps.http, { url, method: 'GET', deadline }), 'key server');
    if (!Array.isArray(body.keys) || body.keys.length === 0 || !body.keys.every(isObject)) {
      throw new InconclusiveCheck('unknown-key', 'The key server lists no keys. Check jwksUrl');
    }
    const keys = createLocalJWKSet({ keys: body.keys } as JSONWebKeySet);
    this.#discoveredUrl = url;
    this.#known = { keys, fetchedAt: this.#deps.clock.now() };
    this.#renewAt = this.#known.fetchedAt + FRESH_FOR;
    return keys;
  }

  async #discover(deadline: number): Promise<string> {
    const issuer = withoutTrailingSlash(this.#settings.issuer);
    const url = `${issuer}/.well-known/openid-configuration`;
    const document = bodyOf(
      await ask(this.#deps.http, { url, method: 'GET', deadline }),
      'discovery document',
    );
    if (document.issuer !== undefined && !sameIssuer(document.issuer, issuer)) {
      throw new InconclusiveCheck(
        'unknown-issuer',
        `The discovery document is that of ${quote(document.issuer)}. Check issuer`,
      );
    }
    const address = document.jwks_uri;
    const allowed = issuer.startsWith('http:') ? /^https?:\/\// : /^https:\/\//;
    if (typeof address === 'string' && allowed.test(address)) return address;
    throw new InconclusiveCheck('unknown-key', 'The discovery document has no https jwks_uri. Set jwksUrl');
  }
}
