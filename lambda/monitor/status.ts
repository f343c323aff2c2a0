import { formatTime } from '../../protocol/alexa/time.ts';
import { fail, pass, unknown } from '../../protocol/finding.ts';
import type { AccountStatus, RuleStatus, TestAccount } from './contract.ts';
import { FAILURES_TO_BREAK, MONITOR_RULES, type MonitorRuleId } from './rules.ts';
import { isResting, nextRefreshAt, type TestLink } from './test-link.ts';

/** An account as `monitor status` shows it, and as the alarm counts it. */
export function statusOf(account: TestAccount, link: TestLink | undefined): AccountStatus {
  const { name, tokenUrl } = account;
  if (!link) {
    const unlinked = fail(`Nobody has run "alexa-smart-home monitor link ${name}".`);
    return { name, tokenUrl, checks: [{ id: 'test-account', ...unlinked, broken: true }] };
  }
  return {
    name,
    tokenUrl,
    link: {
      tokenUrl: link.tokenUrl,
      linkedAt: formatTime(link.linkedAt),
      refreshedAt: formatTime(link.refreshedAt),
      nextRefreshAt: formatTime(nextRefreshAt(account, link)),
      lastRunAt: link.lastRunAt === undefined ? undefined : formatTime(link.lastRunAt),
      resting: isResting(account, link),
      refused: link.failure?.refused ?? false,
    },
    checks: (Object.keys(MONITOR_RULES) as MonitorRuleId[]).map((id) => ruleStatus(id, link)),
  };
}

function ruleStatus(id: MonitorRuleId, { findings, failure }: TestLink): RuleStatus {
  const seen = [failure?.id === id ? failure : undefined, findings[id]].flatMap((each) => each ?? []);
  const unseen = id === 'test-account' && !failure ? pass('The link refreshes.') : unknown('Not seen yet.');
  const { status, saw } = seen[0] ?? unseen;
  return { id, status, saw, broken: seen.some(({ failures }) => failures >= FAILURES_TO_BREAK) };
}
