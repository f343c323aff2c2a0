import type { Contender, Endpoint } from '../contenders.ts';
import type { Result } from '../runtime.ts';
import { HOMES, succeeded, type World } from '../world.ts';

/**
 * Starts fresh processes of the contenders by turns, so that noise on the machine affects all alike. Only one
 * contender runs at a time, as Node goes on compiling in the background after an answer.
 */
export async function coldStarts<Side extends string>(
  world: World,
  contenders: Readonly<Record<Side, Contender>>,
  rounds: number,
): Promise<Record<Side, Result[]>> {
  const sides = Object.keys(contenders) as Side[];
  const starts = listForEach<Side, Result>(sides);
  // The first round only warms the servers and the file cache.
  for (let round = 0; round <= rounds; round++) {
    for (const side of inTurn(sides, round)) {
      const result = await coldTurnOn(world, contenders[side], round % HOMES);
      if (round > 0) starts[side].push(result);
    }
  }
  await requireReports(world, sides.length * (rounds + 1));
  return starts;
}

export async function coldTurnOn(world: World, contender: Contender, home: number): Promise<Result> {
  await world.storeLamps(`home-${home}`, 1);
  const endpoint = contender(world.directive(home, 0, 'TurnOn'));
  try {
    return succeeded(await endpoint.first);
  } finally {
    endpoint.stop();
  }
}

/** In each round, new processes of the contenders take turns lamp by lamp, in a home of their own. */
export async function warmRuns<Side extends string>(
  world: World,
  contenders: Readonly<Record<Side, Contender>>,
  { rounds, turns }: { readonly rounds: number; readonly turns: number },
): Promise<Record<Side, Result[][]>> {
  const sides = Object.keys(contenders) as Side[];
  const runs = listForEach<Side, Result[]>(sides);
  for (let home = 0; home < rounds; home++) {
    await world.storeLamps(`home-${home}`, 1);
    const started = sides.map((side): [Endpoint, Result[]] => {
      const run: Result[] = [];
      runs[side].push(run);
      return [contenders[side](world.directive(home, 0, 'TurnOn')), run];
    });
    try {
      for (const [endpoint] of started) succeeded(await endpoint.first);
      await world.storeLamps(`home-${home}`, turns);
      for (let lamp = 0; lamp < turns; lamp++) {
        // Ours finds every lamp off: for an unchanged value it would queue nothing. The baseline never looks.
        for (const [endpoint, run] of inTurn(started, lamp))
          run.push(succeeded(await endpoint.invoke(world.directive(home, lamp, 'TurnOn'))));
      }
    } finally {
      for (const [endpoint] of started) endpoint.stop();
    }
  }
  await requireReports(world, sides.length * rounds * (turns + 1));
  return runs;
}

/** Each goes first equally often. */
function inTurn<T>(all: readonly T[], turn: number): T[] {
  return [...all.slice(turn % all.length), ...all.slice(0, turn % all.length)];
}

function listForEach<Side extends string, T>(sides: readonly Side[]): Record<Side, T[]> {
  return Object.fromEntries(sides.map((side): [Side, T[]] => [side, []])) as Record<Side, T[]>;
}

/** A side that queued no report would have had less to do. */
async function requireReports({ system }: World, expected: number): Promise<void> {
  const queued = system.aws.queue.messages.length;
  if (queued !== expected) throw new Error(`${expected} directives queued ${queued} reports`);
  await system.aws.queue.purge();
}
