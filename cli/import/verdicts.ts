import type { DeviceOutcome, Outcome } from '../../lambda/operator/contract.ts';
import { csvLine, type FormatOptions, printable } from '../printing.ts';
import type { Output } from '../process-context.ts';

type Verdict =
  | Outcome['verdict']
  | DeviceOutcome['verdict']
  | 'would-import'
  | 'would-replace'
  | 'would-correct-region'
  | 'duplicate'
  | 'not-tried';

export interface Result {
  readonly line: number;
  readonly userId?: string;
  readonly deviceId?: string;
  readonly verdict: Verdict;
  readonly detail?: string;
  readonly warnings?: readonly string[];
}

type Id = 'userId' | 'deviceId';
type Options = FormatOptions & { readonly dryRun?: boolean };

const FAILURES: readonly Verdict[] = [
  'invalid',
  'revoked',
  'no-room',
  'other-owner',
  'failed',
  'throttled',
  'not-tried',
];
const IN_A_DRY_RUN: Partial<Record<Verdict, Verdict>> = {
  imported: 'would-import',
  replaced: 'would-replace',
  'region-corrected': 'would-correct-region',
};

/** Prints each verdict as it comes, and keeps only their counts. */
export class Verdicts {
  readonly counts: Partial<Record<Verdict, number>> = {};
  total = 0;
  withWarnings = 0;
  readonly #ids: readonly Id[];
  readonly #options: Options;
  readonly #output: Output;

  /** @param ids The ids that are printed with each verdict. */
  constructor(ids: readonly Id[], options: Options, output: Output) {
    this.#ids = ids;
    this.#options = options;
    this.#output = output;
  }

  get summary(): string {
    const counts = Object.entries(this.counts).map(([verdict, count]) => `${count} ${verdict}`);
    return `${counts.join(', ')}.`;
  }

  get exitCode(): number {
    return FAILURES.some((verdict) => this.counts[verdict]) ? 1 : 0;
  }

  add({ line, userId, deviceId, verdict: given, detail, warnings }: Result): void {
    const verdict = (this.#options.dryRun && IN_A_DRY_RUN[given]) || given;
    this.#output.write(this.#text({ line, userId, deviceId, verdict, detail, warnings }));
    this.counts[verdict] = (this.counts[verdict] ?? 0) + 1;
    this.total++;
    if (warnings?.length) this.withWarnings++;
  }

  end(): void {
    if (this.#options.json)
      this.#output.write(
        `${this.total === 0 ? this.#opening : ''}\n], "counts": ${JSON.stringify(this.counts)}}\n`,
      );
  }

  get #opening(): string {
    return `{"dryRun": ${this.#options.dryRun ?? false}, "lines": [`;
  }

  #text(result: Result): string {
    const { line, verdict, detail, warnings = [] } = result;
    const isFirst = this.total === 0;
    if (this.#options.json) return `${isFirst ? this.#opening : ','}\n  ${JSON.stringify(result)}`;
    const ids = this.#ids.map((id) => result[id]);
    const notes = warnings.map((warning) => `Warning: ${warning}`);
    if (this.#options.csv) {
      const header = isFirst ? csvLine(['line', ...this.#ids, 'verdict', 'detail']) : '';
      return header + csvLine([line, ...ids, verdict, [detail, ...notes].filter(Boolean).join(' ')]);
    }
    const head = [`line ${line}`.padEnd(9), verdict.padEnd(13), ...ids, detail].filter(Boolean).join('  ');
    return [head.trimEnd(), ...notes.map((note) => ' '.repeat(11) + note)]
      .map((text) => `${printable(text)}\n`)
      .join('');
  }
}
