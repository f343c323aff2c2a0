import { type Comparison, coldMsOf, compare, warmMsOf } from '../comparison.ts';
import { alone, type Contender } from '../contenders.ts';
import { InvokeApi } from '../network/invoke-api.ts';
import { type Network, ROUND_TRIP_MS } from '../network/network.ts';
import type { World } from '../world.ts';
import { coldStarts, warmRuns } from './turn-on.ts';

/** Ours behind its forwarder, against the baseline in two places. */
interface Comparisons {
  /** The baseline runs abroad and calls each service across the ocean, which is what makers deploy. */
  readonly direct: Comparison;
  /** The baseline runs at home, behind the same forwarder. This leaves out what the design gains. */
  readonly forwarded: Comparison;
}

type Side = 'ours' | keyof Comparisons;

const COLD_ROUNDS = 11;

/** A TurnOn from another region: with both Lambdas cold, with only the forwarder cold, and with both warm. */
export async function fromAbroad(
  world: World,
  network: Network,
): Promise<Record<'cold' | 'coldForwarder' | 'warm', Comparisons>> {
  const near = await network.servicesAt(ROUND_TRIP_MS.home);
  const direct = alone(world.baseline(await network.servicesAt(ROUND_TRIP_MS.abroad)));
  const [ours, baseline] = [
    new InvokeApi(world.ours('directive', near)),
    new InvokeApi(world.baseline(near)),
  ];

  const forwarderTo = async ({ service }: InvokeApi): Promise<Contender> => {
    await service.listen();
    return alone(world.forwarder(await network.host('lambda', service.url, ROUND_TRIP_MS.abroad), near));
  };
  try {
    const homeKept = { ours: await forwarderTo(ours), forwarded: await forwarderTo(baseline), direct };
    const allNew = {
      ours: endingHome(homeKept.ours, ours),
      forwarded: endingHome(homeKept.forwarded, baseline),
      direct,
    };
    return {
      warm: against(await warmRuns(world, allNew, { rounds: 3, turns: 21 }), warmMsOf),
      cold: against(await coldStarts(world, allNew, COLD_ROUNDS), coldMsOf),
      // The round that is not counted starts the Lambdas at home.
      coldForwarder: against(await coldStarts(world, homeKept, COLD_ROUNDS), coldMsOf),
    };
  } finally {
    await Promise.all([ours.close(), baseline.close()]);
  }
}

/** The Lambda at home ends with its forwarder, so the next forwarder finds it cold. */
function endingHome(forwarder: Contender, home: InvokeApi): Contender {
  return (firstEvent) => {
    const endpoint = forwarder(firstEvent);
    return {
      first: endpoint.first,
      invoke: (event) => endpoint.invoke(event),
      stop(): void {
        endpoint.stop();
        home.endProcess();
      },
    };
  };
}

function against<T>(
  { ours, direct, forwarded }: Record<Side, T[]>,
  msOf: (sample: T) => number,
): Comparisons {
  return {
    direct: compare({ ours, baseline: direct }, msOf),
    forwarded: compare({ ours, baseline: forwarded }, msOf),
  };
}
