import type { Duration } from 'aws-cdk-lib';
import type { IUserPool, UserPoolClientIdentityProvider } from 'aws-cdk-lib/aws-cognito';

/** The props of `CognitoAccountLinking`. */
export interface CognitoAccountLinkingProps {
  /**
   * Your Amazon vendor id, such as `M2ABCDEFGHIJKL`. It ends each of the Alexa Redirect URLs on the skill's Account
   * Linking page.
   */
  readonly vendorId: string;

  /**
   * Where customers sign in. A prefix such as `acme-login` makes `acme-login.auth.<region>.amazoncognito.com`.
   * A host name, with dots, is a domain that the user pool already has.
   *
   * Never change it on a live skill. A new prefix fails to deploy, as a pool can have only one, and Alexa refreshes
   * every existing link at the old address.
   */
  readonly loginDomain: string;

  /**
   * The pool that holds your users, in this stack's account and region.
   *
   * @default - a new, retained pool with sign-in by email address
   */
  readonly userPool?: IUserPool;

  /**
   * Whether people may sign themselves up to the new pool.
   *
   * @default false
   */
  readonly selfSignUp?: boolean;

  /**
   * Makes Cognito refuse to delete the new pool.
   *
   * @default false
   */
  readonly deletionProtection?: boolean;

  /**
   * Cognito's managed login, which needs the Essentials plan, in place of its classic hosted pages. With a
   * domain that the pool already has, say which of the two that domain uses.
   *
   * @default - true for a new pool, false for an existing one
   */
  readonly managedLogin?: boolean;

  /**
   * The ways of signing in that the login page offers.
   *
   * @default - the pool's own users, and the providers that this app attaches to the pool
   */
  readonly identityProviders?: readonly UserPoolClientIdentityProvider[];

  /**
   * Further callback URLs of the app client: those at which your app receives an authorization code for
   * `appLinking`.
   *
   * @default - only Amazon's three
   */
  readonly appRedirectUris?: readonly string[];

  /**
   * How long an access token lasts, from 1 hour to 1 day.
   *
   * @default Duration.hours(1)
   */
  readonly accessTokenValidity?: Duration;

  /**
   * How long a refresh token lasts, from 180 days to 10 years. Cognito counts from sign-in, and at the end the
   * customer must link again.
   *
   * @default Duration.days(3650)
   */
  readonly refreshTokenValidity?: Duration;

  /**
   * Rotates refresh tokens: `{}` switches it on. Rotation does not prolong a link.
   *
   * @default - no rotation
   */
  readonly refreshTokenRotation?: RefreshTokenRotation;
}

/**
 * How Cognito rotates refresh tokens.
 *
 * @see
 * https://docs.aws.amazon.com/cognito-user-identity-pools/latest/APIReference/API_RefreshTokenRotationType.html
 */
export interface RefreshTokenRotation {
  /**
   * How long the old refresh token goes on working, from 30 to 60 s.
   *
   * @default Duration.seconds(60)
   */
  readonly gracePeriod?: Duration;
}
