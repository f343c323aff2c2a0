import type { Exchange } from '../../activity.ts';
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

/** When the gateway first took a ChangeReport of this chain, and how long after its start that was. */
export function reportOf([first, ...rest]: Chain): { at: number; ms: number } | undefined {
  const report = rest.find(
    ({ summary }) => summary.title === 'ChangeReport' && summary.tone === 'good',
  )?.exchange;
  return report && { at: report.endedAt, ms: report.endedAt - first.exchange.startedAt };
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
    ms: Math.max(...chain.map((entry) => entry.exchange.endedAt)) - exchange.startedAt,
    steps: chain.toSpliced(FIRST_STEPS, omitted).map(stepOf),
    omitted,
  };
}

function outcomeOf(chain: Chain): Pick<Cause, 'outcome' | 'tone'> {
  const [{ summary }] = chain;
  const events = chain
    .filter(({ exchange }) => exchange.channel === 'gateway')
    .map((entry) => entry.summary.tone);
  if (events.at(-1) === 'bad')
    return { outcome: events.includes('good') ? 'Partly reported' : 'Not reported', tone: 'waiting' };
  if (events.length > 0 && summary.tone === 'good') return { outcome: 'Reported', tone: 'good' };
  return { outcome: summary.outcome, tone: summary.tone };
}

function stepOf({ id, exchange, summary: { title, outcome, tone } }: Entry): Step {
  const { channel, startedAt, endedAt } = exchange;
  // The type of an Alexa error is too long for a step's line.
  const isAlexaError = channel === 'directive' && tone === 'bad';
  return { id, channel, title, outcome: isAlexaError ? 'Error' : outcome, tone, ms: endedAt - startedAt };
}
