import { groupBy } from '../../../lambda/platform/concurrency.ts';
import { SECOND } from '../../../protocol/durations.ts';
import { type Finding, fail, pass, unknown, warn } from '../../../protocol/finding.ts';
import { dig } from '../../../simulator/dig.ts';
import type { Evidence } from '../examine.ts';
import { isDeferred, isOutcome, succeeded, type Trial } from '../trial.ts';
import { type Fault, faultOf } from './faults.ts';

// The checks on real commands. Each reports the faults that belong to it, or else how many answers it checked.

/** Half of a command's deadline. A slower answer gets a warning. */
const SLOW = 3 * SECOND;
const MAX_QUOTED = 3;
const NOTHING_SENT = unknown('No command was answered.');

export const count = (number: number, noun: string): string => `${number} ${noun}${number === 1 ? '' : 's'}`;

export function listed(sentences: readonly string[], max = MAX_QUOTED): string {
  const distinct = [...new Set(sentences)].map((each) => each.replace(/\.?$/, '.'));
  const more = distinct.length > max ? [`And ${distinct.length - max} more.`] : [];
  return [...distinct.slice(0, max), ...more].join(' ');
}

function faultsUnder(check: Fault['check'], trials: readonly Trial[]): Finding | undefined {
  const faults = trials.flatMap((trial) => {
    const fault = faultOf(trial);
    return fault?.check === check ? [{ ...fault, saw: `${trial.title}: ${fault.saw}` }] : [];
  });
  const status = faults.some((each) => each.status === 'fail') ? 'fail' : 'warn';
  const worst = faults.filter((each) => each.status === status).map(({ saw }) => saw);
  return worst.length > 0 ? { status, saw: listed(worst) } : undefined;
}

export function directives({ trials, skipped }: Evidence): Finding {
  const unsent = groupBy(skipped, ({ deviceId, reason }) => `${deviceId}\n${reason}`).map(
    (group) =>
      `Not sent to ${group[0]?.deviceId}, as ${group[0]?.reason}: ${[...new Set(group.map(({ title }) => title))].join(', ')}`,
  );
  const done = trials.filter(succeeded).length;
  const isWhole = done > 0 && done === trials.length && unsent.length === 0;
  const { status, saw } =
    faultsUnder('directives', trials) ??
    (isWhole ? pass : unknown)(`${done} of ${count(trials.length, 'directive')} succeeded.`);
  return { status, saw: `${saw} ${listed(unsent, Infinity)}`.trim() };
}

export function answerForm({ trials }: Evidence): Finding {
  const answered = trials.filter(({ call, outcome }) =>
    call?.channel === 'iot' ? outcome : call?.status,
  ).length;
  return (
    faultsUnder('answer-form', trials) ??
    (answered > 0 ? pass(`${count(answered, 'answer')} had a proper form.`) : NOTHING_SENT)
  );
}

export function state({ trials, posts }: Evidence): Finding {
  const sent = posts.filter((post) => post.method !== 'GET' && !isOutcome(post));
  const refused = sent
    .filter(({ status }) => status === 400)
    .map(({ method, url, response }) => `${method} ${url} got 400: ${dig(response, 'detail')}`);
  const found = faultsUnder('state', trials);
  if (refused.length > 0) return fail(`${found?.saw ?? ''} ${listed(refused)}`.trim());
  const stated = trials.filter(({ body }) => dig(body, 'state')).length;
  if (found || stated > 0)
    return found ?? pass(`${count(stated, 'answer')} had state that fits the device and the command.`);
  return unknown(
    'No answer had state, so Alexa was told what had been desired. Whether the devices moved cannot be seen from here.',
  );
}

export function payloads({ trials }: Evidence): Finding {
  const given = trials.filter((trial) => succeeded(trial) && dig(trial.body, 'payload')).length;
  return (
    faultsUnder('payloads', trials) ??
    (given > 0
      ? pass(`${count(given, 'payload')} had what Alexa needs. No stream was opened.`)
      : unknown('No answer had a payload.'))
  );
}

export function lateOutcomes({ trials, posts, stateApi }: Evidence): Finding {
  const late = trials.filter(({ isLate, byState }) => isLate || byState).length;
  if (late === 0) return unknown('No command was answered with 202.');
  if (posts.length === 0 && !stateApi.wasNamed)
    return unknown(
      `${count(late, 'command')} got 202, and nothing reached ${stateApi.url}. Your backend may post elsewhere.`,
    );
  return faultsUnder('late-outcomes', trials) ?? pass(`${count(late, 'outcome')} followed a 202 in time.`);
}

/** Over MQTT nothing but the result shows that a device took the command. A lock may take its time over that. */
function timeOf({ call, outcome, byState, answer }: Trial): number[] {
  if (call?.channel === 'webhook') return call.status ? [call.endedAt - call.startedAt] : [];
  const [from, to] = byState ? [byState.startedAt, byState.endedAt] : [call?.startedAt, outcome?.startedAt];
  return from && to && !isDeferred(answer) ? [to - from] : [];
}

export function responseTime({ trials }: Evidence): Finding {
  const times = trials
    .flatMap((trial) => timeOf(trial).map((took) => ({ title: trial.title, took })))
    .sort((a, b) => a.took - b.took);
  const [median, slowest] = [times[Math.floor(times.length / 2)], times.at(-1)];
  const found = faultsUnder('response-time', trials);
  if (found || !median || !slowest) return found ?? NOTHING_SENT;
  return (slowest.took > SLOW ? warn : pass)(
    `The median was ${median.took} ms, and the slowest ${slowest.took} ms (${slowest.title}).`,
  );
}
