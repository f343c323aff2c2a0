import { unknown } from '../checks/finding.ts';
import type { Check } from '../checks/report.ts';
import type { Findings } from './examine.ts';
import { RULES, type Rule, type RuleId } from './rules.ts';
import type { Setup } from './setup.ts';

export function checksOf(findings: Findings, setup: Setup): Check[] {
  return (Object.keys(RULES) as RuleId[]).map((id) => {
    const { rule, consequence, fix, byHand }: Rule = RULES[id];
    const { status, ...seen } = findings[id] ?? unknown('The server gave no tokens to examine.');
    // `error-shape` always needs a check by hand, as the doctor cannot see what the server does in an outage.
    const isPartlyUnseen = status === 'unknown' || id === 'error-shape';
    return {
      id,
      status,
      rule,
      ...seen,
      ...(status !== 'pass' && { consequence, fix }),
      ...(isPartlyUnseen && { byHand: typeof byHand === 'string' ? byHand : byHand(setup) }),
    };
  });
}
