// Account linking: plays Alexa against a maker's OAuth server and judges the answers, for the doctor and the link
// monitor alike.
//
// Invariant: no finding quotes a token, a secret or a server's own words. Nothing here stores anything.

export interface Rule {
  readonly rule: string;
  /** What happens to customers if it is broken. */
  readonly consequence: string;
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
  },
  'refresh-token-ttl': {
    rule: 'Refresh tokens last at least 180 days, or for ever',
    consequence: 'When the refresh token runs out, the customer is unlinked and must sign in again.',
  },
  'old-access-token': {
    rule: 'An access token stays valid to its end, even after a refresh',
    consequence:
      'A directive that is under way during a refresh carries a dead token and fails. This backend does not unlink its customer for that.',
  },
  'inactivity-expiry': {
    rule: 'Expiry through inactivity is off, or at least 1 year',
    consequence: 'Customers who use a device only in one season come back to find themselves unlinked.',
  },
  'rotation-grace': {
    rule: 'With rotation, the old refresh token works for 30 s more, and its reuse revokes nothing',
    consequence:
      'When an answer is lost, or two refreshes cross, Alexa sends the old token and the customer is unlinked.',
  },
  'previous-server': {
    rule: 'After a migration the old token address and old client credentials still refresh',
    consequence:
      'Alexa refreshes each link where it was made, so everyone who linked before the change is cut off.',
  },
  'error-shape': {
    rule: "An outage gives a 5xx, never invalid_grant; errors have OAuth's shape, and a wrong secret gets one",
    consequence:
      'Alexa takes invalid_grant as a revocation, so a passing fault can unlink everyone who refreshes.',
  },
  'response-time': {
    rule: 'The token endpoint answers in JSON within 4.5 s',
    consequence:
      'Alexa gives up on the answer: linking fails, and linked customers cannot control their devices.',
  },
  pkce: {
    rule: "The server demands PKCE only if the skill's PKCE switch is on",
    consequence: 'Alexa sends PKCE only when that switch is on, so nobody can link.',
  },
  'user-claim': {
    rule: 'The skill can tell from an access token whose it is',
    consequence: 'Every link fails at AcceptGrant, and every directive gets INTERNAL_ERROR.',
  },
} as const satisfies Record<string, Rule>;

export type RuleId = keyof typeof RULES;
