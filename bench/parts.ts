import { coldMsOf, coldProfileOf, compare, peakMbOf, warmCpuMsOf, warmMsOf } from './comparison.ts';
import { sideBySide } from './contenders.ts';
import { fromAbroad } from './figures/abroad.ts';
import { bundlingGains } from './figures/bundling.ts';
import { heapOverTime } from './figures/memory.ts';
import { reportLatency } from './figures/report-latency.ts';
import { reportStateCalls } from './figures/report-state.ts';
import { discoverGrowth, reportingGrowth, turnOnGrowth } from './figures/scale.ts';
import { throughput } from './figures/throughput.ts';
import { coldStarts, warmRuns } from './figures/turn-on.ts';
import { INVOCATION_MS } from './network/invoke-api.ts';
import { inNetwork, ROUND_TRIP_MS } from './network/network.ts';
import type { PartName } from './part-names.ts';
import { Reporting } from './reporting.ts';
import { compared, grown, NOISE, profiled, type Row, rate } from './rows.ts';
import { inWorld, type World } from './world.ts';

export interface Findings {
  /** For `--json`. */
  readonly figures: object;
  readonly rows: readonly Row[];
}

/** What the benchmark measures, and the targets. Each part gets a new world, so it can run alone. */
export const PARTS: Readonly<Record<PartName, (world: World) => Promise<Findings>>> = {
  home: (world) =>
    inNetwork(world, async (network) => {
      const sides = sideBySide(world, await network.servicesAt(ROUND_TRIP_MS.home));
      const warm = await warmRuns(world, sides, { rounds: 7, turns: 60 });
      const cold = await coldStarts(world, sides, 25);
      const [coldMs, warmMs] = [compare(cold, coldMsOf), compare(warm, warmMsOf)];
      const peakMb = compare(warm, peakMbOf);
      return {
        figures: {
          homeColdRatio: coldMs.ratio,
          homeWarmRatio: warmMs.ratio,
          homeColdMs: coldMs,
          homeWarmMs: warmMs,
          homePeakMb: peakMb,
        },
        rows: [
          compared('Cold TurnOn, home', coldMs, 'ms', 1.2),
          compared('Warm TurnOn, home', warmMs, 'ms', 1.25),
          compared('Peak memory, home', peakMb, 'MB', 1.1),
        ],
      };
    }),

  async abroad(world) {
    const { cold, coldForwarder, warm } = await inNetwork(world, (network) => fromAbroad(world, network));
    const sameForwarder = '… against the baseline behind our forwarder';
    return {
      figures: {
        abroadColdRatio: cold.direct.ratio,
        abroadWarmRatio: warm.direct.ratio,
        abroadColdForwarderRatio: coldForwarder.direct.ratio,
        abroadColdMs: cold,
        abroadWarmMs: warm,
        abroadColdForwarderMs: coldForwarder,
        invocationMs: INVOCATION_MS,
      },
      rows: [
        compared('Cold TurnOn, abroad', cold.direct, 'ms', 0.55),
        compared(sameForwarder, cold.forwarded, 'ms'),
        compared('Only the forwarder cold, abroad', coldForwarder.direct, 'ms'),
        compared(sameForwarder, coldForwarder.forwarded, 'ms'),
        compared('Warm TurnOn, abroad', warm.direct, 'ms', 0.55),
        compared(sameForwarder, warm.forwarded, 'ms'),
      ],
    };
  },

  async cold(world) {
    const starts = await coldStarts(world, sideBySide(world, world.loopback), 25);
    const [ms, profile] = [compare(starts, coldMsOf), coldProfileOf(starts)];
    return {
      figures: { coldRatio: ms.ratio, coldMs: ms, coldProfile: profile },
      rows: [compared('CPU profile: cold TurnOn, loopback', ms, 'ms'), ...profiled(profile)],
    };
  },

  async warm(world) {
    const runs = await warmRuns(world, sideBySide(world, world.loopback), { rounds: 9, turns: 60 });
    const [ms, cpuMs] = [compare(runs, warmMsOf), compare(runs, warmCpuMsOf)];
    const peakMb = compare(runs, peakMbOf);
    const reportState = await reportStateCalls(world);
    return {
      figures: { warmRatio: ms.ratio, warmMs: ms, warmCpuMs: cpuMs, peakMb, reportState },
      rows: [
        compared('CPU profile: warm TurnOn, loopback', ms, 'ms'),
        compared('… CPU time, with compiling', cpuMs, 'ms'),
        {
          figure: 'Warm ReportState',
          measured: `${reportState.tableReads} table read, ${reportState.otherCalls} other calls`,
          target: { text: '1 and 0', holds: reportState.tableReads === 1 && reportState.otherCalls === 0 },
        },
      ],
    };
  },

  async bundling(world) {
    const gains = await bundlingGains(world);
    return {
      figures: { bundlingGainMs: gains },
      rows: Object.entries(gains).map(([trick, gain]) => ({
        figure: `Cold gain of ${trick}`,
        measured: `${gain} ms`,
        target: { text: '> 0', holds: gain > 0 },
      })),
    };
  },

  async heap(world) {
    const heapMb = await heapOverTime(world);
    const target = { text: 'flat (≤ +10%)', holds: Math.max(...heapMb) <= 1.1 * (heapMb[0] ?? 0) };
    return {
      figures: { heapMb },
      rows: [{ figure: 'Heap over 10,000 directives', measured: `${heapMb.join(', ')} MB`, target }],
    };
  },

  async latency(world) {
    const pipeline = new Reporting(world);
    const latency = await reportLatency(pipeline).finally(() => pipeline.stop());
    return {
      figures: { reportLatency: latency },
      rows: [
        {
          figure: 'Post to gateway, 50 a second',
          measured: `p99 ${latency.p99Ms} ms (median ${latency.medianMs}, max ${latency.maxMs})`,
          target: { text: '< 1000 ms', holds: latency.p99Ms < 1000 },
        },
      ],
    };
  },

  async throughput(world) {
    const { ingest, reporter } = await throughput(world);
    return {
      figures: { throughput: { ingest, reporter } },
      rows: [
        rate('One ingest, single posts', ingest.alone),
        rate('One ingest, batches of 100', ingest.batched),
        rate('One reporter, single messages', reporter.alone),
        rate('One reporter, batches of 10', reporter.batched),
      ],
    };
  },

  async scale(small) {
    const growth = await inWorld(small.workshop, async (large) => {
      for (let home = 0; home < 90; home++) await large.storeLamps(`other-${home}`, 100);
      return {
        turnOn: await turnOnGrowth([small, large]),
        reporting: await reportingGrowth([small, large]),
        discover: await discoverGrowth(small),
      };
    });
    return {
      figures: { growth },
      rows: [
        grown('Discover, 300 against 30', growth.discover, 10),
        grown('TurnOn, 10,000 against 1,000', growth.turnOn, NOISE),
        grown('Report, 10,000 against 1,000', growth.reporting, NOISE),
      ],
    };
  },
};
