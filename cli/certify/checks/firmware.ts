import { type Finding, fail, pass } from '../../../protocol/finding.ts';
import { dig } from '../../../simulator/dig.ts';
import type { Evidence } from '../examine.ts';
import { succeeded } from '../trial.ts';
import { count, listed, state } from './commands.ts';

// The checks that only devices on AWS IoT get.

/** Firmware meets these in ordinary use: a conflict of versions, and our own calls' share of the rate limit. */
const HARMLESS_REJECTIONS = [409, 429];

export function connection({ absent, refusals, messages }: Evidence): Finding {
  const rejected = messages
    .filter(({ status = 200 }) => status !== 200 && !HARMLESS_REJECTIONS.includes(status))
    .map(({ url, request }) => `${url} said: ${dig(request, 'message')}`);
  const faults = [
    ...absent.map(({ deviceId, reason }) => `${deviceId}: ${reason}`),
    ...refusals,
    ...rejected,
  ];
  return faults.length > 0
    ? fail(listed(faults))
    : pass('Each device that takes commands was there, and AWS IoT would take its messages.');
}

export function reportedState(evidence: Evidence): Finding {
  const { dropped, trials } = evidence;
  if (dropped.length > 0) return fail(listed(dropped));
  const found = state(evidence);
  const agreed = trials.filter((trial) => trial.byState && succeeded(trial)).length;
  return found.status === 'unknown' && agreed > 0
    ? pass(`For ${count(agreed, 'command')}, reported came to agree with desired. No value was dropped.`)
    : found;
}
