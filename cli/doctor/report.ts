import { RULES, type RuleId } from '../../lambda/account-linking/rules.ts';
import { unknown } from '../../protocol/finding.ts';
import type { Check } from '../checks/report.ts';
import { ADVICE } from './advice.ts';
import type { Findings } from './examine.ts';
import type { Setup } from './setup.ts';

export function checksOf(findings: Findings, setup: Setup): Check[] {
  return (Object.keys(RULES) as RuleId[]).map((id) => {
    const { rule, consequence } = RULES[id];
    const { fix, byHand } = ADVICE[id];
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
