import { type ClientAuth, type ClientCredentials, formPost } from '../identity/client-auth.ts';
import type { Exchange, TimedClient } from './exchange.ts';

export interface EndpointSetup {
  readonly url: string;
  readonly client: ClientCredentials;
  /** Absent if it is to be detected. */
  readonly clientAuth?: ClientAuth;
}

type Fields = Readonly<Record<string, string>>;

/**
 * Whether the server refused the client's credentials, as opposed to the token.
 *
 * @see https://www.rfc-editor.org/rfc/rfc6749#section-5.2
 */
export function refusesClient({ status, fields: { error } }: Exchange): boolean {
  if (error === 'invalid_client' || error === 'unauthorized_client') return true;
  return status === 401 && error !== 'invalid_grant';
}

/**
 * An OAuth endpoint, with our client's credentials. Unless `clientAuth` is given, it tries HTTP Basic and then the
 * body.
 *
 * @see https://www.rfc-editor.org/rfc/rfc6749#section-2.3.1
 */
export class Endpoint {
  readonly setup: EndpointSetup;
  readonly #timedClient: TimedClient;
  #clientAuth: ClientAuth | undefined;

  constructor(setup: EndpointSetup, timedClient: TimedClient) {
    this.setup = setup;
    this.#timedClient = timedClient;
    this.#clientAuth = setup.clientAuth;
  }

  /** The URL for messages. It leaves out the query, which may hold a key. */
  get name(): string {
    const { origin, pathname } = new URL(this.setup.url);
    return origin + pathname;
  }

  get refusedBasic(): boolean {
    return this.setup.clientAuth === undefined && this.#clientAuth === 'body';
  }

  async post(fields: Fields): Promise<Exchange> {
    const first = await this.#send(fields, this.#clientAuth ?? 'basic');
    if (this.#clientAuth || !this.setup.client.clientSecret) return first;
    if (!refusesClient(first) && first.fields.error !== 'invalid_request') {
      this.#clientAuth = 'basic';
      return first;
    }
    const second = await this.#send(fields, 'body');
    if (refusesClient(second)) return first;
    this.#clientAuth = 'body';
    return second;
  }

  withSecret(clientSecret: string): Endpoint {
    const client = { ...this.setup.client, clientSecret };
    return new Endpoint(
      { ...this.setup, client, clientAuth: this.#clientAuth ?? 'basic' },
      this.#timedClient,
    );
  }

  #send(fields: Fields, style: ClientAuth): Promise<Exchange> {
    return this.#timedClient.send({ url: this.setup.url, ...formPost(fields, this.setup.client, style) });
  }
}
