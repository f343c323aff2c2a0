import type { ISecret } from 'aws-cdk-lib/aws-secretsmanager';

/** A server that issues the access tokens which Alexa sends with each directive. */
export type IdentityServer = JwtServer | IntrospectionServer | UserinfoServer | LoginWithAmazonServer;

interface UserNaming {
  /**
   * The claim that names the user.
   *
   * @default - `sub`, or `user_id` for Login with Amazon
   */
  readonly userClaim?: string;

  /**
   * Is put before the claim's value to make the user id. Servers with the same prefix have the same users.
   *
   * @default - none, which only one issuer may have
   */
  readonly userPrefix?: string;
}

/** How to recognize a server's tokens. With several servers, a token that does not match is never sent to this one. */
interface TokenHints {
  /**
   * The `iss` of its tokens, where they are JWTs.
   *
   * @default - not known
   */
  readonly issuer?: string;

  /**
   * How each of its tokens begins, such as `ory_at_`.
   *
   * @default - not known
   */
  readonly tokenPrefix?: string;
}

/** Cognito, Auth0, Keycloak or any other issuer of JWTs. Tokens are checked against its public keys. */
export interface JwtServer extends UserNaming {
  readonly kind: 'jwt';

  /** The tokens' `iss` claim. */
  readonly issuer: string;

  /** The clients that Alexa links with. A token that was issued to any other gives no access. */
  readonly clientIds: readonly string[];

  /**
   * The URL of its JSON Web Key Set. Giving it saves a cold start one request.
   *
   * @default - found through the issuer's discovery document
   */
  readonly jwksUrl?: string;
}

/**
 * A server whose token introspection endpoint is called with each token.
 *
 * @see https://www.rfc-editor.org/rfc/rfc7662#section-2
 */
export interface IntrospectionServer extends UserNaming, TokenHints {
  readonly kind: 'introspection';

  /** Its introspection endpoint. */
  readonly url: string;

  /**
   * The clients that Alexa links with.
   *
   * @default - the client is not checked
   */
  readonly clientIds?: readonly string[];

  /**
   * A secret holding `{"clientId", "clientSecret"}`: this backend's own credentials at the server.
   *
   * @default - no credentials are sent
   */
  readonly credentials?: ISecret;

  /**
   * Whether the credentials go in an HTTP Basic header or in the body.
   *
   * @default 'basic'
   */
  readonly clientAuth?: 'basic' | 'body';
}

/** A server whose userinfo endpoint is called with each token. */
export interface UserinfoServer extends UserNaming, TokenHints {
  readonly kind: 'userinfo';

  /** Its userinfo endpoint. */
  readonly url: string;

  /** Userinfo names no client, so a token that the server issued to any other app is honoured too. */
  readonly acceptTokensOfAnyClient: true;
}

/** Customers sign in to your service with their Amazon account. */
export interface LoginWithAmazonServer extends UserNaming {
  readonly kind: 'loginWithAmazon';

  /** The client ids of the security profile that account linking uses, not those on the skill's Permissions page. */
  readonly clientIds: readonly string[];

  /**
   * Where tokens are checked.
   *
   * @default 'https://api.amazon.com'
   */
  readonly apiUrl?: string;
}
