import type { Finding } from '../../protocol/finding.ts';
import { RULES, type Rule } from '../account-linking/rules.ts';

interface MonitorRule extends Rule {
  /** When customers suffer the consequence. */
  readonly when: string;
}

const AT_NEXT_REFRESH = "From now on, at each customer's next refresh.";

/** The doctor's rules that need no login, and two of the monitor's own, in the order of `monitor status`. */
export const MONITOR_RULES = {
  'access-token-ttl': { ...RULES['access-token-ttl'], when: AT_NEXT_REFRESH },
  'refresh-token-ttl': {
    ...RULES['refresh-token-ttl'],
    when: 'When their link is as old as the token lasted. Older links have ended already.',
  },
  'old-access-token': { ...RULES['old-access-token'], when: AT_NEXT_REFRESH },
  'inactivity-expiry': {
    ...RULES['inactivity-expiry'],
    when: 'When their link has been unused for that long, at the latest.',
  },
  'rotation-grace': { ...RULES['rotation-grace'], when: 'From now on, a few at a time.' },
  'previous-server': { ...RULES['previous-server'], when: 'As soon as their access token runs out.' },
  'error-shape': { ...RULES['error-shape'], when: 'Whenever they refresh during a fault of the server.' },
  'response-time': { ...RULES['response-time'], when: 'As soon as their access token runs out.' },
  discovery: {
    rule: "Each region's endpoint answers a discovery with the account's access token",
    consequence: 'Directives fail in that region, or for everyone who linked at that server.',
    when: 'Now.',
  },
  'test-account': {
    rule: 'The test account is linked',
    consequence: 'Nothing watches their links until "alexa-smart-home monitor link" has been run.',
    when: 'Only if another rule breaks unseen.',
  },
} as const satisfies Record<string, MonitorRule>;

export type MonitorRuleId = keyof typeof MONITOR_RULES;

/** The latest finding on a rule. */
export interface Observation extends Finding {
  readonly at: number;
  /** How often in a row the rule has failed. */
  readonly failures: number;
}

/** One failed call is no alarm. */
export const FAILURES_TO_BREAK = 2;

/** @param failures How many failures the finding stands for, if it is one. */
export function observe(
  earlier: Observation | undefined,
  { status, saw }: Finding,
  at: number,
  failures = 1,
): Observation {
  return { status, saw, at, failures: status === 'fail' ? (earlier?.failures ?? 0) + failures : 0 };
}
