import type { Result } from './runtime.ts';
import { median, rounded, type Spread, spreadOf } from './statistics.ts';

export interface Comparison {
  readonly ours: Spread;
  readonly baseline: Spread;
  readonly ratio: number;
}

/** Where a cold start's time goes. What is left of the whole is Node's own start. */
export type ColdProfile = Readonly<Record<'loadMs' | 'directiveMs' | 'cpuMs' | 'memoryMb', Comparison>>;

/** One sample for each process. */
type Samples<T> = Readonly<Record<'ours' | 'baseline', readonly T[]>>;
/** The warm directives of one process. */
type Run = readonly Result[];

export function compare<T>(samples: Samples<T>, figureOf: (sample: T) => number): Comparison {
  const [ours, baseline] = [spreadOf(samples.ours.map(figureOf)), spreadOf(samples.baseline.map(figureOf))];
  return { ours, baseline, ratio: rounded(ours.median / baseline.median, 3) };
}

const megabytesOf = ({ peakBytes }: Result): number => peakBytes / 2 ** 20;

export const coldMsOf = ({ sinceStartMs }: Result): number => sinceStartMs;
export const warmMsOf = (run: Run): number => median(run.map(({ tookMs }) => tookMs));
export const peakMbOf = (run: Run): number => Math.max(...run.map(megabytesOf));

export function warmCpuMsOf(run: Run): number {
  const totals = run.map(({ cpuMs }) => cpuMs);
  return (Math.max(...totals) - Math.min(...totals)) / (run.length - 1);
}

export function coldProfileOf(starts: Samples<Result>): ColdProfile {
  return {
    loadMs: compare(starts, ({ loadMs }) => loadMs),
    directiveMs: compare(starts, ({ tookMs }) => tookMs),
    cpuMs: compare(starts, ({ cpuMs }) => cpuMs),
    memoryMb: compare(starts, megabytesOf),
  };
}
