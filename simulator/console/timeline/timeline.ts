import { nestsDeeperThan } from '../../../protocol/json.ts';
import type { Exchange } from '../../activity.ts';
import type { LogLine } from '../log-line.ts';
import type { Cause, Detail, Figures } from '../protocol.ts';
import { type Chain, causeOf, chainsOf, type Entry } from './causes.ts';
import { correlationOf, correlationOfResync } from './correlation.ts';
import { curlOf } from './curl.ts';
import type { Failure } from './failures.ts';
import { masked } from './masking.ts';
import { type Subject, type Summary, summaryOf } from './summary.ts';
import { explains, isAbout, LOSSES, repeats, type Warning, warningOf } from './warnings.ts';

export const HISTORY = { exchanges: 1000, characters: 16_000_000, causes: 100 } as const;
const MAX_BODY_LENGTH = 2_000_000;
const MAX_BODY_DEPTH = 64;
const REPORTS_IN_MEDIAN = 20;
const MAX_REASONS = 4;
const MAX_REASON_LENGTH = 300;
const TOO_LARGE = '[too large to keep]';

const NO_STEPS = { ms: 0, steps: [], omitted: 0 } as const;

interface Recorded {
  readonly exchange: Exchange;
  readonly size: number;
  isResync: boolean;
  /** A failure that only the log tells of. */
  loss?: Failure;
  entry?: Entry;
}

/** The recent exchanges. Recording is cheap: they are summarized, masked and grouped only when a page asks. */
export class Timeline {
  readonly #recorded = new Map<number, Recorded>();
  #notes: Cause[] = [];
  #warnings: Warning[] = [];
  /** Of the last ChangeReports, oldest first. */
  #latencies: number[] = [];
  #lastEvent: Recorded | undefined;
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
    if (exchange.channel === 'gateway') this.#lastEvent = this.#recorded.get(this.#lastId);
    this.#size += size;
    this.#chains = undefined;
    for (const [id, oldest] of this.#recorded) {
      if (this.#recorded.size <= HISTORY.exchanges && this.#size <= HISTORY.characters) break;
      this.#recorded.delete(id);
      this.#size -= oldest.size;
    }
  }

  notice(line: LogLine, at: number): void {
    const warning = warningOf(line, this.#lastId + 1, at);
    const verdict = LOSSES.get(line.message);
    const lost = verdict && [...this.#recorded.values()].findLast(({ exchange }) => isAbout(line, exchange));
    if (warning && lost) {
      const reasons = [...(lost.loss?.reasons ?? []), warning.reason];
      Object.assign(lost, { loss: { verdict, reasons }, entry: undefined });
      this.#chains = undefined;
    } else if (warning) {
      this.#lastId++;
      this.#warnings = [...this.#warnings, warning].slice(-HISTORY.causes);
    }
    const { event, ageMs, resend } = line.fields;
    if (line.message !== 'Report sent' || event !== 'ChangeReport') return;
    if (typeof ageMs === 'number')
      this.#latencies = [...this.#latencies, Math.max(0, ageMs)].slice(-REPORTS_IN_MEDIAN);
    // The reporter logs a report as soon as the gateway has answered, so the line is about the last event.
    if (resend && this.#lastEvent) {
      Object.assign(this.#lastEvent, { isResync: true, entry: undefined });
      this.#chains = undefined;
    }
  }

  /** Marks something that was done in the console and is no exchange, such as a fault. */
  note(title: string, at: number): void {
    const id = String(++this.#lastId);
    const note: Cause = { ...NO_STEPS, id, at, origin: 'console', title, tone: 'neutral', reasons: [] };
    this.#notes = [...this.#notes, note].slice(-HISTORY.causes);
  }

  /** The latest, newest first. A warning is a reason of the cause that it is about, or else a cause of its own. */
  causes(nameOf: (subject: Subject) => string | undefined): Cause[] {
    const alone = new Set(this.#warnings);
    const causes = this.#allChains.slice(-HISTORY.causes).map((chain): Cause => {
      const cause = causeOf(chain, nameOf);
      const failed = chain.filter(({ summary }) => summary.failure);
      const warnings = this.#warnings.filter((each) => failed.some((entry) => explains(each, entry)));
      for (const each of alone)
        if (warnings.includes(each) || failed.some((entry) => repeats(each, entry))) alone.delete(each);
      const logged = warnings.map(({ title, reason }) => reason || title);
      return { ...cause, reasons: cause.tone === 'good' ? [] : inBrief([...cause.reasons, ...logged]) };
    });
    const others = Array.from(
      alone,
      ({ id, at, title, reason, isError, ...subject }): Cause => ({
        ...NO_STEPS,
        id: String(id),
        at,
        origin: 'system',
        title,
        subject: nameOf(subject),
        outcome: isError ? 'Error' : 'Warning',
        tone: isError ? 'bad' : 'waiting',
        reasons: inBrief([reason]),
      }),
    );
    return [...causes, ...others, ...this.#notes].sort((a, b) => b.at - a.at).slice(0, HISTORY.causes);
  }

  /** From the stack accepting a change until the gateway took its report. As in `ReportLatency`, resends are left out. */
  get reportMs(): Figures['reportMs'] {
    const last = this.#latencies.at(-1);
    const median = this.#latencies.toSorted((a, b) => a - b)[(this.#latencies.length - 1) >> 1];
    return last === undefined || median === undefined ? undefined : { last, median };
  }

  /** The entry of the call that had this very request. */
  entryFor(request: unknown): Entry | undefined {
    const found = [...this.#recorded].findLast(([, { exchange }]) => exchange.request === request);
    return found && entryOf(...found);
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
      ...(exchange.request !== TOO_LARGE && curlOf(exchange, runnerUrl)),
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

function entryOf(id: number, { exchange, isResync, loss }: Recorded): Entry {
  const summary: Summary = { ...summaryOf(exchange), ...(loss && { failure: loss, tone: 'bad' }) };
  if (!isResync) return { id, exchange, summary, correlation: correlationOf(exchange) };
  const general = { ...summary, heading: 'Resync', deviceId: undefined };
  return { id, exchange, summary: general, correlation: correlationOfResync(exchange) };
}

/** Leaves out what another reason says too, and what a line of the timeline has no room for. */
function inBrief(reasons: readonly string[]): string[] {
  const distinct = [...new Set(reasons.map((reason) => reason.slice(0, MAX_REASON_LENGTH)))].filter(Boolean);
  const kept = distinct.filter(
    (reason) => !distinct.some((other) => other !== reason && other.includes(reason)),
  );
  const more = kept.length - MAX_REASONS;
  return more > 0 ? [...kept.slice(0, MAX_REASONS), `And ${more} more.`] : kept;
}

function bounded(body: unknown): { body: unknown; size: number } {
  const size = nestsDeeperThan(body, MAX_BODY_DEPTH) ? Infinity : (JSON.stringify(body)?.length ?? 0);
  return size > MAX_BODY_LENGTH ? { body: TOO_LARGE, size: 0 } : { body, size };
}
