import { nestsDeeperThan } from '../../../protocol/json.ts';
import type { Exchange } from '../../activity.ts';
import type { Cause, Detail, Figures } from '../protocol.ts';
import { type Chain, causeOf, chainsOf, type Entry, reportOf } from './causes.ts';
import { correlationOf, correlationOfResync } from './correlation.ts';
import { curlOf } from './curl.ts';
import { masked } from './masking.ts';
import { type Subject, summaryOf } from './summary.ts';

export const HISTORY = { exchanges: 1000, characters: 16_000_000, causes: 100 } as const;
const MAX_BODY_LENGTH = 2_000_000;
const MAX_BODY_DEPTH = 64;
const REPORTS_IN_MEDIAN = 20;
const RESYNC = 'Resync';

interface Recorded {
  readonly exchange: Exchange;
  readonly size: number;
  readonly isResync: boolean;
  entry?: Entry;
}

/** The recent exchanges. Recording is cheap: they are summarized, masked and grouped only when a page asks. */
export class Timeline {
  readonly #recorded = new Map<number, Recorded>();
  #notes: Cause[] = [];
  #chains: Chain[] | undefined;
  #size = 0;
  #lastId = 0;

  record(exchange: Exchange, isResync = false): void {
    const [request, response] = [bounded(exchange.request), bounded(exchange.response)];
    const size = request.size + response.size;
    this.#recorded.set(++this.#lastId, {
      exchange: { ...exchange, request: request.body, response: response.body },
      size,
      isResync,
    });
    this.#size += size;
    this.#chains = undefined;
    for (const [id, oldest] of this.#recorded) {
      if (this.#recorded.size <= HISTORY.exchanges && this.#size <= HISTORY.characters) break;
      this.#recorded.delete(id);
      this.#size -= oldest.size;
    }
  }

  /** Marks something that was done in the console and is no exchange, such as a fault. */
  note(title: string, at: number): void {
    const id = String(++this.#lastId);
    const note: Cause = { id, at, origin: 'console', title, tone: 'neutral', ms: 0, steps: [], omitted: 0 };
    this.#notes = [...this.#notes, note].slice(-HISTORY.causes);
  }

  /** The latest, newest first. */
  causes(nameOf: (subject: Subject) => string | undefined): Cause[] {
    const causes = this.#allChains.slice(-HISTORY.causes).map((chain) => causeOf(chain, nameOf));
    return [...causes, ...this.#notes].sort((a, b) => b.at - a.at).slice(0, HISTORY.causes);
  }

  /** From the directive or post that made a change until the gateway took its report. */
  get reportMs(): Figures['reportMs'] {
    const times = this.#allChains
      .filter(([first]) => first.summary.heading !== RESYNC)
      .flatMap((chain) => reportOf(chain) ?? [])
      .sort((a, b) => b.at - a.at)
      .slice(0, REPORTS_IN_MEDIAN)
      .map(({ ms }) => ms);
    const [last] = times;
    const median = times.sort((a, b) => a - b)[(times.length - 1) >> 1];
    return last === undefined || median === undefined ? undefined : { last, median };
  }

  detail(id: number, runnerUrl: string): Detail | undefined {
    const exchange = this.#recorded.get(id)?.exchange;
    if (!exchange) return undefined;
    const { method, url, status, request, response } = masked(exchange);
    const shown = (body: unknown): string =>
      typeof body === 'string' ? body : JSON.stringify(body, null, 2);
    return {
      method,
      url,
      status,
      request: shown(request),
      response: shown(response),
      ...curlOf(exchange, runnerUrl),
    };
  }

  get #allChains(): Chain[] {
    this.#chains ??= chainsOf(
      Array.from(this.#recorded, ([id, recorded]) => {
        recorded.entry ??= entryOf(id, recorded);
        return recorded.entry;
      }),
    );
    return this.#chains;
  }
}

function entryOf(id: number, { exchange, isResync }: Recorded): Entry {
  const summary = summaryOf(exchange);
  if (!isResync) return { id, exchange, summary, correlation: correlationOf(exchange) };
  const general = { ...summary, heading: RESYNC, deviceId: undefined };
  return { id, exchange, summary: general, correlation: correlationOfResync(exchange) };
}

function bounded(body: unknown): { body: unknown; size: number } {
  const size = nestsDeeperThan(body, MAX_BODY_DEPTH) ? Infinity : (JSON.stringify(body)?.length ?? 0);
  return size > MAX_BODY_LENGTH ? { body: '[too large to keep]', size: 0 } : { body, size };
}
