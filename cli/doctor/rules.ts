import type { Setup } from './setup.ts';

export interface Rule {
  readonly rule: string;
  /** What happens to customers if it is broken. */
  readonly consequence: string;
  /** How to check the rule by hand. It is a function where the advice depends on the flags that were given. */
  readonly byHand: string | ((setup: Setup) => string);
  readonly fix: Readonly<Record<'Any server' | 'Cognito' | 'Auth0' | 'Keycloak', string>>;
}

/**
 * Amazon's rules and then the skill's own, in the order of the report.
 *
 * @see https://developer.amazon.com/docs/alexaplus/account-linking/requirements-account-linking.html
 */
export const RULES = {
  'access-token-ttl': {
    rule: 'Access tokens last at least 1 hour',
    consequence:
      'Alexa refreshes more often, and a directive fails if its token runs out on the way to the skill.',
    byHand: "Read the access token's lifetime in the server's settings, and have it sent as expires_in.",
    fix: {
      'Any server': "Give this client's access tokens 3600 s or more, and send their true life as expires_in",
      Cognito: 'App client > Access token expiration: 60 minutes or more',
      Auth0: 'APIs > your API > Settings > Maximum Access Token Lifetime: 3600 or more',
      Keycloak: 'Client > Advanced > Access Token Lifespan: 1 hour or more',
    },
  },
  'refresh-token-ttl': {
    rule: 'Refresh tokens last at least 180 days, or for ever',
    consequence: 'When the refresh token runs out, the customer is unlinked and must sign in again.',
    byHand: ({ introspection }) =>
      `Read the refresh token's lifetime in the server's settings${introspection ? '' : ', or pass --introspection-url'}.`,
    fix: {
      'Any server':
        "Let this client's refresh tokens last for ever or 180 days at least, whatever becomes of the login session",
      Cognito: 'App client > Refresh token expiration: 3650 days (the default is 30)',
      Auth0:
        'Application > Settings > Refresh Token Expiration: no maximum lifetime, or the longest. APIs > your API > Allow Offline Access: on',
      Keycloak:
        'Give the skill the offline_access scope. Realm settings > Sessions > Offline Session Max Limited: off',
    },
  },
  'old-access-token': {
    rule: 'An access token stays valid to its end, even after a refresh',
    consequence:
      'A directive that is under way during a refresh carries a dead token and fails. This backend does not unlink its customer for that.',
    byHand:
      'Call your API with an access token, refresh, call it with the new token, and then with the old one again.',
    fix: {
      'Any server':
        'Keep each access token until its own end. If no setting does that, make them last long, so that refreshes are few',
      Cognito: 'No setting: a refresh ends no access token. Look for your own code that revokes them',
      Auth0: 'No setting: a refresh ends no access token. Look for your own code that revokes them',
      Keycloak:
        'Realm settings > Tokens > Revoke Refresh Token: off, and look for your own code that revokes',
    },
  },
  'inactivity-expiry': {
    rule: 'Expiry through inactivity is off, or at least 1 year',
    consequence: 'Customers who use a device only in one season come back to find themselves unlinked.',
    byHand: "Read the idle lifetime of refresh tokens, and of sessions, in the server's settings.",
    fix: {
      'Any server':
        'Turn off any idle limit for this client, and any job that clears away unused refresh tokens',
      Cognito: 'No setting: refresh tokens have no idle limit',
      Auth0: 'Application > Settings > Refresh Token Expiration: no idle lifetime, or a year',
      Keycloak: 'Realm settings > Sessions > Offline Session Idle: 365 days or more (the default is 30)',
    },
  },
  'rotation-grace': {
    rule: 'With rotation, the old refresh token works for 30 s more, and its reuse revokes nothing',
    consequence:
      'When an answer is lost, or two refreshes cross, Alexa sends the old token and the customer is unlinked.',
    byHand:
      'Refresh, wait just under 30 s, then refresh with the old token and with the new. Both must work.',
    fix: {
      'Any server':
        'Turn rotation off for this client, which has a secret, or honour the old refresh token for 60 s more',
      Cognito: 'App client > Refresh token rotation: off, or a grace period of 60 s',
      Auth0: 'Application > Settings > Refresh Token Rotation: off, or a Rotation Overlap Period of 60 s',
      Keycloak: 'Realm settings > Tokens > Revoke Refresh Token: off',
    },
  },
  'previous-server': {
    rule: 'After a migration the old token address and old client credentials still refresh',
    consequence:
      'Alexa refreshes each link where it was made, so everyone who linked before the change is cut off.',
    byHand: ({ previous }) => {
      if (!previous)
        return 'Pass --previous-token-url or --previous-client-id, and set DOCTOR_PREVIOUS_REFRESH_TOKEN.';
      return previous.refreshToken
        ? 'Run the doctor again later.'
        : "Set DOCTOR_PREVIOUS_REFRESH_TOKEN to a test account's from before the migration.";
    },
    fix: {
      'Any server':
        'Keep the old address, client id and secret working, or forward that address to a server that honours them',
      Cognito: 'Keep the old user pool, its domain and its app client',
      Auth0: 'Keep the old tenant, domain and application, and do not rotate its secret',
      Keycloak: 'Keep the old host name, realm and client, and do not regenerate its secret',
    },
  },
  'error-shape': {
    rule: "An outage gives a 5xx, never invalid_grant; errors have OAuth's shape, and a wrong secret gets one",
    consequence:
      'Alexa takes invalid_grant as a revocation, so a passing fault can unlink everyone who refreshes.',
    byHand: "An outage cannot be caused from here. Stop a test server's database and refresh: expect a 5xx.",
    fix: {
      'Any server':
        'Make the client confidential and check its secret first. Keep invalid_grant for a token that is known to be dead',
      Cognito: 'No setting. Look at any proxy or firewall in front, and at the pre token generation trigger',
      Auth0: 'Look at any proxy in front, and at Actions that deny access when a call of theirs fails',
      Keycloak: 'Look at the error pages of the reverse proxy, and at user federation that fails',
    },
  },
  'response-time': {
    rule: 'The token endpoint answers in JSON within 4.5 s',
    consequence:
      'Alexa gives up on the answer: linking fails, and linked customers cannot control their devices.',
    byHand: 'Time a refresh with curl, also after the server has been idle.',
    fix: {
      'Any server':
        'Keep the server warm, make no slow call during a refresh, and answer with application/json',
      Cognito: 'Speed up the pre token generation trigger, or keep it warm',
      Auth0: 'Speed up the post-login Actions, which run at each refresh too',
      Keycloak: 'Look at the database, user federation and the reverse proxy',
    },
  },
  pkce: {
    rule: "The server demands PKCE only if the skill's PKCE switch is on",
    consequence: 'Alexa sends PKCE only when that switch is on, so nobody can link.',
    byHand: ({ start }) =>
      `Look for a setting that requires PKCE of this client${'authorizeUrl' in start ? '' : ', or sign in with --authorize-url'}.`,
    fix: {
      'Any server':
        "Turn on PKCE on the skill's Account Linking page, and tell the doctor with --pkce. Or stop requiring it of Alexa's client",
      Cognito: 'No setting: it takes a login with PKCE or without',
      Auth0: "Use a Regular Web Application for Alexa's client, and look for an Action that demands PKCE",
      Keycloak: "Client > PKCE method: none, and no client policy with the pkce-enforcer for Alexa's client",
    },
  },
  'user-claim': {
    rule: 'The skill can tell from an access token whose it is',
    consequence: 'Every link fails at AcceptGrant, and every directive gets INTERNAL_ERROR.',
    byHand: ({ introspection, userinfoUrl }) =>
      introspection || userinfoUrl
        ? 'Run the doctor again when the server is well, or link a test account in the local runner.'
        : 'Pass --introspection-url or --userinfo-url, whichever the skill will ask.',
    fix: {
      'Any server':
        "Set userClaim to a claim that holds the user's lasting id, or have the server add that id as sub",
      Cognito: 'No setting: use the jwt mode, with sub. Its userinfo needs the openid scope',
      Auth0: "Add ?audience=<your API> to the skill's authorization address, so that tokens are JWTs",
      Keycloak:
        "Introspection answers active: false unless the client that asks is in the token's audience. Add an Audience mapper to Alexa's client, or use the jwt mode",
    },
  },
} as const satisfies Record<string, Rule>;

export type RuleId = keyof typeof RULES;
