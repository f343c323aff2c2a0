import { Duration, RemovalPolicy, Stack } from 'aws-cdk-lib';
import {
  AccountRecovery,
  CfnManagedLoginBranding,
  type IUserPool,
  ManagedLoginVersion,
  OAuthScope,
  UserPool,
  UserPoolClient,
  UserPoolDomain,
} from 'aws-cdk-lib/aws-cognito';
import { Construct } from 'constructs';
import { suppress } from '../controls/suppressions.ts';
import { outputsOf } from '../outputs.ts';
import type { JwtServer } from '../props/identity-server.ts';
import { checkLinkingProps, isExistingDomain } from './check-linking-props.ts';
import type { CognitoAccountLinkingProps } from './linking-props.ts';

/** The hosts of Alexa's redirect URLs. Which one a customer is sent to depends on their marketplace. */
const REDIRECT_HOSTS = ['pitangui.amazon.com', 'layla.amazon.com', 'alexa.amazon.co.jp'];
const SCOPE = OAuthScope.OPENID;
/**
 * Deleting the pool, the client or the domain unlinks every customer. Without the managed login style, nobody can
 * sign in.
 */
const KEEP = RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE;

/**
 * The Cognito app client that Alexa links with, on a new or an existing user pool. Its defaults keep customers
 * linked, and a setting that breaks one of Amazon's account-linking rules fails at synth.
 *
 * @see https://developer.amazon.com/docs/alexaplus/account-linking/requirements-account-linking.html
 */
export class CognitoAccountLinking extends Construct {
  /** The pool from the props, or the new one. */
  readonly userPool: IUserPool;
  /** The app client that Alexa links with. */
  readonly client: UserPoolClient;
  /** Goes in the `identityServers` of a `SmartHomeSkill`. */
  readonly identityServer: JwtServer;
  /** "Your Web Authorization URI" on the skill's Account Linking page. */
  readonly authorizationUri: string;
  /** "Access Token URI" on the skill's Account Linking page. */
  readonly accessTokenUri: string;

  /** @throws Error naming every prop that is wrong or breaks an account-linking rule. */
  constructor(scope: Construct, id: string, props: CognitoAccountLinkingProps) {
    super(scope, id);
    checkLinkingProps(this, props);
    const { vendorId, refreshTokenRotation: rotation, managedLogin = !props.userPool } = props;

    this.userPool = props.userPool ?? this.#newPool(props);
    this.client = new UserPoolClient(this, 'AlexaClient', {
      userPool: this.userPool,
      generateSecret: true,
      oAuth: {
        flows: { authorizationCodeGrant: true },
        scopes: [SCOPE],
        callbackUrls: [
          ...REDIRECT_HOSTS.map((host) => `https://${host}/api/skill/link/${vendorId}`),
          ...(props.appRedirectUris ?? []),
        ],
      },
      // Without explicit flows Cognito allows REFRESH_TOKEN_AUTH, which cannot be combined with token rotation.
      authFlows: { userSrp: true },
      supportedIdentityProviders: props.identityProviders && [...props.identityProviders],
      preventUserExistenceErrors: true,
      accessTokenValidity: props.accessTokenValidity ?? Duration.hours(1),
      refreshTokenValidity: props.refreshTokenValidity ?? Duration.days(3650),
      refreshTokenRotationGracePeriod: rotation && (rotation.gracePeriod ?? Duration.seconds(60)),
    });
    this.client.applyRemovalPolicy(KEEP);
    const { userPoolId, userPoolProviderName } = this.userPool;
    const issuer = `https://${userPoolProviderName}`;
    const clientId = this.client.userPoolClientId;
    if (managedLogin) {
      new CfnManagedLoginBranding(this, 'LoginStyle', {
        userPoolId,
        clientId,
        useCognitoProvidedValues: true,
      }).applyRemovalPolicy(KEEP);
    }

    const loginUrl = this.#loginUrl(props.loginDomain, managedLogin);
    this.authorizationUri = `${loginUrl}/oauth2/authorize`;
    this.accessTokenUri = `${loginUrl}/oauth2/token`;
    this.identityServer = {
      kind: 'jwt',
      issuer,
      jwksUrl: `${issuer}/.well-known/jwks.json`,
      clientIds: [clientId],
    };

    const secretCommand =
      `aws cognito-idp describe-user-pool-client --region ${Stack.of(this).region} --user-pool-id ${userPoolId} ` +
      `--client-id ${clientId} --query UserPoolClient.ClientSecret --output text`;
    const output = outputsOf(this);
    output('AuthorizationUri', this.authorizationUri, 'Account Linking: Your Web Authorization URI');
    output('AccessTokenUri', this.accessTokenUri, 'Account Linking: Access Token URI');
    output('AccountLinkingClientId', clientId, 'Account Linking: Your Client ID');
    output('AccountLinkingSecretCommand', secretCommand, 'Account Linking: prints Your Secret');
    output('AuthenticationScheme', 'HTTP_BASIC', 'Account Linking: Your Authentication Scheme');
    output('AccountLinkingScope', SCOPE.scopeName, 'Account Linking: Scope');
  }

  #newPool({ selfSignUp = false, deletionProtection }: CognitoAccountLinkingProps): UserPool {
    const pool = new UserPool(this, 'Users', {
      selfSignUpEnabled: selfSignUp,
      deletionProtection,
      signInAliases: { email: true },
      signInCaseSensitive: false,
      accountRecovery: AccountRecovery.EMAIL_ONLY,
      passwordPolicy: {
        minLength: 8,
        requireLowercase: true,
        requireUppercase: true,
        requireDigits: true,
        requireSymbols: true,
      },
      removalPolicy: KEEP,
    });
    suppress(pool, 'AwsSolutions-COG2', 'AwsSolutions-COG8');
    return pool;
  }

  #loginUrl(loginDomain: string, managedLogin: boolean): string {
    if (isExistingDomain(loginDomain)) return `https://${loginDomain}`;
    const domain = new UserPoolDomain(this, 'Domain', {
      userPool: this.userPool,
      cognitoDomain: { domainPrefix: loginDomain },
      managedLoginVersion: managedLogin
        ? ManagedLoginVersion.NEWER_MANAGED_LOGIN
        : ManagedLoginVersion.CLASSIC_HOSTED_UI,
    });
    domain.applyRemovalPolicy(KEEP);
    return domain.baseUrl();
  }
}
