import { isSuccess } from '../../../lambda/platform/http.ts';
import type { Exchange } from '../../activity.ts';
import { dig } from '../../dig.ts';
import type { Cause, Step } from '../protocol.ts';
import type { Correlation, KeyWindow } from './correlation.ts';
import type { Subject, Summary } from './summary.ts';

export interface Entry {
  readonly id: number;
  readonly exchange: Exchange;
  readonly summary: Summary;
  readonly correlation: Correlation;
}

/** An exchange, and those that followed from it. */
export type Chain = [Entry, ...Entry[]];

const FIRST_STEPS = 10;
const LAST_STEPS = 30;

/**
 * Groups exchanges into chains. They are published as they end, nested calls first, so they are first sorted by
 * start.
 */
export function chainsOf(entries: readonly Entry[]): Chain[] {
  const chains: Chain[] = [];
  const open = new Map<string, (KeyWindow & { readonly chain: Chain })[]>();
  const follow = (key: string, at: number): Chain | undefined =>
    open
      .get(key)
      ?.filter(({ from, until }) => from <= at && at <= until)
      .sort((a, b) => a.from - b.from)
      .at(-1)?.chain;
  const inner = ({ exchange }: Entry): number => Number(exchange.channel !== 'directive');
  const byStart = (a: Entry, b: Entry): number =>
    a.exchange.startedAt - b.exchange.startedAt || inner(a) - inner(b);

  for (const entry of entries.toSorted(byStart)) {
    const { joins, opens, at = entry.exchange.startedAt } = entry.correlation;
    const joined = joins.map((key) => follow(key, at)).find(Boolean);
    const chain: Chain = joined ?? [entry];
    if (joined) joined.push(entry);
    else chains.push(chain);
    for (const keyWindow of opens) {
      const others = open.get(keyWindow.key) ?? [];
      others.push({ ...keyWindow, chain });
      open.set(keyWindow.key, others);
    }
  }
  return chains;
}

export function causeOf(chain: Chain, nameOf: (subject: Subject) => string | undefined): Cause {
  const [{ id, exchange, summary }] = chain;
  const omitted = Math.max(0, chain.length - FIRST_STEPS - LAST_STEPS);
  return {
    id: String(id),
    at: exchange.startedAt,
    origin: summary.origin,
    title: summary.heading,
    subject: nameOf(summary),
    ...outcomeOf(chain),
    reasons: chain.flatMap((entry) => entry.summary.failure?.reasons ?? []),
    ms: Math.max(...chain.map((entry) => entry.exchange.endedAt)) - exchange.startedAt,
    steps: chain.toSpliced(FIRST_STEPS, omitted).map(stepOf),
    omitted,
  };
}

function outcomeOf(chain: Chain): Pick<Cause, 'outcome' | 'tone'> {
  const [{ summary, exchange }] = chain;
  const events = chain.filter(({ exchange }) => exchange.channel === 'gateway');
  // What Alexa was told counts before what the device said.
  const verdict = [chain[0], ...events, ...chain].find((entry) => entry.summary.failure?.verdict)?.summary
    .failure?.verdict;
  if (verdict) return { outcome: verdict, tone: 'bad' };
  const taken = events.filter(isTaken);
  if (
    lacksToken(chain) ||
    events.some(
      (event, index) => !events.slice(index).some((later) => isTaken(later) && makesUpFor(later, event)),
    )
  )
    return { outcome: taken.length > 0 ? 'Partly reported' : 'Not reported', tone: 'waiting' };
  const isAnswered = taken.some(({ exchange }) =>
    dig(exchange.request, 'event', 'header', 'correlationToken'),
  );
  if (summary.outcome === 'DeferredResponse' && !isAnswered)
    return { outcome: 'No outcome yet', tone: 'waiting' };
  if (taken.length > 0 && (summary.tone === 'good' || events[0] === chain[0]))
    return { outcome: 'Reported', tone: 'good' };
  // A message that was only accepted has not succeeded yet: its report may wait, or its thing may be no device's.
  const isOnlyAccepted = (exchange.channel === 'iot' || exchange.status === 202) && summary.tone === 'good';
  return { outcome: summary.outcome, tone: isOnlyAccepted ? 'neutral' : summary.tone };
}

const isTaken = ({ exchange }: Entry): boolean => isSuccess(exchange.status ?? 0);

/** Whether an account got 401 and no new token, so that the events which were taken are other accounts'. */
function lacksToken(chain: Chain): boolean {
  const calls = chain.filter(({ exchange }) => exchange.channel === 'lwa' || exchange.channel === 'gateway');
  const hasEnded = calls.some(({ exchange }) => exchange.channel === 'lwa' && exchange.status === 400);
  const isRefused = calls.some(({ exchange }) => exchange.channel === 'gateway' && exchange.status === 401);
  return isRefused && (hasEnded || calls.at(-1)?.exchange.channel === 'lwa');
}

const tokenOf = ({ exchange: { request } }: Entry): unknown =>
  dig(request, 'event', 'endpoint', 'scope', 'token') ?? dig(request, 'event', 'payload', 'scope', 'token');

/** Whether two events say the same to one Amazon account. Its token changes after a 401. */
function makesUpFor(later: Entry, event: Entry): boolean {
  return (
    later.summary.title === event.summary.title &&
    later.summary.deviceId === event.summary.deviceId &&
    (event.exchange.status === 401 || tokenOf(later) === tokenOf(event))
  );
}

function stepOf({ id, exchange, summary: { title, outcome, tone } }: Entry): Step {
  const { channel, startedAt, endedAt } = exchange;
  // The type of an Alexa error is too long for a step's line.
  const isAlexaError = channel === 'directive' && tone === 'bad';
  return { id, channel, title, outcome: isAlexaError ? 'Error' : outcome, tone, ms: endedAt - startedAt };
}
