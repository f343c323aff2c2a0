import { type Deployment, LambdaProcess } from '../lambda-process.ts';
import type { Result } from '../runtime.ts';
import { median, rounded, type Spread, spreadOf } from '../statistics.ts';
import { type Addresses, HOMES, succeeded, type World } from '../world.ts';

export interface Comparison {
  readonly ours: Spread;
  readonly baseline: Spread;
  readonly ratio: number;
}

/** Where a cold start's time goes. What is left of the whole is Node's own start. */
export type ColdProfile = Readonly<Record<'loadMs' | 'directiveMs' | 'cpuMs' | 'memoryMb', Comparison>>;

type Side = 'ours' | 'baseline';
/** One sample for each process. */
type Samples<T> = Record<Side, T[]>;

const megabytesOf = ({ peakBytes }: Result): number => peakBytes / 2 ** 20;
const inTurn = (turn: number): Side[] => (turn % 2 === 0 ? ['ours', 'baseline'] : ['baseline', 'ours']);

/**
 * Starts fresh processes of ours and of the baseline alternately, so that noise on the machine affects both alike.
 * Only one lives at a time, as Node goes on compiling in the background after an answer.
 */
export async function compareCold(
  world: World,
  addresses: Addresses,
  pairs: number,
): Promise<{ ms: Comparison; profile: ColdProfile }> {
  const starts: Samples<Result> = { ours: [], baseline: [] };
  // The first pair only warms the servers and the file cache.
  for (let pair = 0; pair <= pairs; pair++) {
    for (const side of inTurn(pair)) {
      const result = await coldTurnOn(world, deploymentOf(world, addresses, side), pair % HOMES);
      if (pair > 0) starts[side].push(result);
    }
  }
  await requireReports(world, 2 * (pairs + 1));
  return {
    ms: compare(starts, ({ sinceStartMs }) => sinceStartMs),
    profile: {
      loadMs: compare(starts, ({ loadMs }) => loadMs),
      directiveMs: compare(starts, ({ tookMs }) => tookMs),
      cpuMs: compare(starts, ({ cpuMs }) => cpuMs),
      memoryMb: compare(starts, megabytesOf),
    },
  };
}

export async function coldTurnOn(world: World, deployment: Deployment, home: number): Promise<Result> {
  await world.storeLamps(`home-${home}`, 1);
  const lambda = new LambdaProcess(deployment, world.directive(home, 0, 'TurnOn'));
  try {
    return succeeded(await lambda.first);
  } finally {
    lambda.stop();
  }
}

/** The two processes of a pair take turns lamp by lamp, in a home of their own. */
export async function compareWarm(
  world: World,
  addresses: Addresses,
  { pairs, turns }: { readonly pairs: number; readonly turns: number },
): Promise<Record<'ms' | 'cpuMs' | 'peakMb', Comparison>> {
  const runs: Samples<Result[]> = { ours: [], baseline: [] };
  for (let home = 0; home < pairs; home++) {
    const start = (side: Side): LambdaProcess =>
      new LambdaProcess(deploymentOf(world, addresses, side), world.directive(home, 0, 'TurnOn'));
    await world.storeLamps(`home-${home}`, 1);
    const lambdas = { ours: start('ours'), baseline: start('baseline') };
    try {
      for (const side of inTurn(home)) succeeded(await lambdas[side].first);
      const results: Samples<Result> = { ours: [], baseline: [] };
      await world.storeLamps(`home-${home}`, turns);
      for (let lamp = 0; lamp < turns; lamp++) {
        // Ours finds every lamp off: for an unchanged value it would queue nothing. The baseline never looks.
        for (const side of inTurn(lamp))
          results[side].push(succeeded(await lambdas[side].invoke(world.directive(home, lamp, 'TurnOn'))));
      }
      for (const side of inTurn(home)) runs[side].push(results[side]);
    } finally {
      for (const lambda of Object.values(lambdas)) lambda.stop();
    }
  }
  await requireReports(world, 2 * pairs * (turns + 1));
  return {
    ms: compare(runs, (results) => median(results.map(({ tookMs }) => tookMs))),
    cpuMs: compare(runs, (results) => {
      const totals = results.map(({ cpuMs }) => cpuMs);
      return (Math.max(...totals) - Math.min(...totals)) / (turns - 1);
    }),
    peakMb: compare(runs, (results) => Math.max(...results.map(megabytesOf))),
  };
}

/** A side that queued no report would have had less to do. */
async function requireReports({ system }: World, expected: number): Promise<void> {
  const queued = system.aws.queue.messages.length;
  if (queued !== expected) throw new Error(`${expected} directives queued ${queued} reports`);
  await system.aws.queue.purge();
}

function deploymentOf(world: World, addresses: Addresses, side: Side): Deployment {
  return side === 'ours' ? world.ours('directive', addresses) : world.baseline(addresses);
}

function compare<T>(samples: Samples<T>, figureOf: (sample: T) => number): Comparison {
  const [ours, baseline] = [spreadOf(samples.ours.map(figureOf)), spreadOf(samples.baseline.map(figureOf))];
  return { ours, baseline, ratio: rounded(ours.median / baseline.median, 3) };
}
