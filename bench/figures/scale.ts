import { discover } from '../../simulator/amazon/directives.ts';
import { LambdaProcess } from '../lambda-process.ts';
import { Reporting } from '../reporting.ts';
import { median, rounded } from '../statistics.ts';
import { HOMES, succeeded, type World } from '../world.ts';

export interface Growth {
  readonly smallMs: number;
  readonly largeMs: number;
  readonly ratio: number;
}

type Pair<T> = readonly [small: T, large: T];

/** Times the two sizes alternately, so that noise on the machine affects both alike. The first third only warms up. */
async function growth(turns: number, time: (size: 0 | 1, turn: number) => Promise<number>): Promise<Growth> {
  const times: [number[], number[]] = [[], []];
  for (let turn = 0; turn < turns; turn++) {
    for (const size of turn % 2 === 0 ? ([0, 1] as const) : ([1, 0] as const))
      times[size].push(await time(size, turn));
  }
  const [small, large] = [median(times[0].slice(turns / 3)), median(times[1].slice(turns / 3))];
  return { smallMs: rounded(small), largeMs: rounded(large), ratio: rounded(large / small) };
}

export async function discoverGrowth(world: World): Promise<Growth> {
  const sizes: Pair<number> = [30, 300];
  for (const count of sizes) await world.storeLamps(`home-of-${count}`, count);
  const lambda = new LambdaProcess(world.ours('directive'));
  return growth(
    45,
    async (size) =>
      succeeded(await lambda.invoke(discover(world.issuer.token(`home-of-${sizes[size]}`)))).tookMs,
  ).finally(() => lambda.stop());
}

export async function turnOnGrowth(worlds: Pair<World>): Promise<Growth> {
  const lambdas: Pair<LambdaProcess> = [
    new LambdaProcess(worlds[0].ours('directive')),
    new LambdaProcess(worlds[1].ours('directive')),
  ];
  try {
    return await growth(150, async (size, turn) => {
      const event = worlds[size].directive(turn % HOMES, Math.floor(turn / HOMES), 'TurnOn');
      return succeeded(await lambdas[size].invoke(event)).tookMs;
    });
  } finally {
    for (const lambda of lambdas) lambda.stop();
    for (const { system } of worlds) await system.aws.queue.purge();
  }
}

export function reportingGrowth(worlds: Pair<World>): Promise<Growth> {
  const pipelines: Pair<Reporting> = [new Reporting(worlds[0]), new Reporting(worlds[1])];
  return growth(150, (size) => pipelines[size].change()).finally(() => {
    for (const pipeline of pipelines) pipeline.stop();
  });
}
