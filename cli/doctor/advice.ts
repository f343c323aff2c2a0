import type { RuleId } from '../../lambda/account-linking/rules.ts';
import type { Setup } from './setup.ts';

interface Advice {
  /** How to check the rule by hand. It is a function where the advice depends on the flags that were given. */
  readonly byHand: string | ((setup: Setup) => string);
  readonly fix: Readonly<Record<'Any server' | 'Cognito' | 'Auth0' | 'Keycloak', string>>;
}

/** What the doctor advises for each rule. */
export const ADVICE: Readonly<Record<RuleId, Advice>> = {
  'access-token-ttl': {
    byHand: "Read the access token's lifetime in the server's settings, and have it sent as expires_in.",
    fix: {
      'Any server': "Give this client's access tokens 3600 s or more, and send their true life as expires_in",
      Cognito: 'App client > Access token expiration: 60 minutes or more',
      Auth0: 'APIs > your API > Settings > Maximum Access Token Lifetime: 3600 or more',
      Keycloak: 'Client > Advanced > Access Token Lifespan: 1 hour or more',
    },
  },
  'refresh-token-ttl': {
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
};
