import { inWords } from '../../lambda/account-linking/lifetime.ts';
import type { AccountStatus, LinkStatus } from '../../lambda/monitor/contract.ts';
import { MONITOR_RULES } from '../../lambda/monitor/rules.ts';
import { RUN_INTERVAL } from '../../lambda/monitor/schedule.ts';
import type { TargetOptions } from '../admin/target.ts';
import { columns, jsonText, printable } from '../printing.ts';
import type { ProcessContext } from '../process-context.ts';
import { askMonitor } from './ask.ts';

export interface StatusOptions extends TargetOptions {
  readonly json?: boolean;
}

export async function showStatus(options: StatusOptions, context: ProcessContext): Promise<void> {
  const { accounts } = await askMonitor(options, { action: 'status' });
  const now = context.clock.now();
  context.stdout.write(
    options.json ? jsonText({ accounts }) : accounts.map((account) => asText(account, now)).join('\n'),
  );
  const needsCare = ({ link, checks }: AccountStatus): boolean =>
    checks.some(({ broken }) => broken) || (link !== undefined && hasStopped(link, now));
  context.setExitCode(accounts.some(needsCare) ? 1 : 0);
}

const hasStopped = ({ lastRunAt, linkedAt }: LinkStatus, now: number): boolean =>
  now - Date.parse(lastRunAt ?? linkedAt) > 3 * RUN_INTERVAL;

function asText({ name, link, checks }: AccountStatus, now: number): string {
  const rows = checks.flatMap(({ id, status, saw, broken }) => {
    const { consequence = '', when = '' } = MONITOR_RULES[id] ?? {};
    const row = [`  ${broken ? 'BROKEN' : status.toUpperCase()}`, id, printable(saw)];
    return broken ? [row, ['', '', `Customers: ${consequence}`], ['', '', `When: ${when}`]] : [row];
  });
  return `${name}: ${link ? summary(link, now) : 'not linked'}\n${columns(rows)}`;
}

function summary(link: LinkStatus, now: number): string {
  const ago = (time: string): string => `${inWords(Math.max(0, now - Date.parse(time)))} ago`;
  const { origin, pathname } = new URL(link.tokenUrl);
  return [
    `linked ${ago(link.linkedAt)} at ${origin}${pathname}, refreshed ${ago(link.refreshedAt)}`,
    ...(link.resting ? [`resting until ${link.nextRefreshAt}`] : []),
    ...(hasStopped(link, now) ? [`STOPPED: no run since ${ago(link.lastRunAt ?? link.linkedAt)}`] : []),
  ].join(', ');
}
