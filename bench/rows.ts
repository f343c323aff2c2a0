import type { ColdProfile, Comparison } from './comparison.ts';
import type { Growth } from './figures/scale.ts';
import type { Rate } from './figures/throughput.ts';
import type { Spread } from './statistics.ts';

/** A line of the printed table. */
export interface Row {
  readonly figure: string;
  readonly measured: string;
  readonly target?: { readonly text: string; readonly holds: boolean };
}

/** Two medians of the same work differ by up to this much on a shared machine. */
export const NOISE = 1.15;

const atMost = (most: number, ratio: number): Row['target'] => ({ text: `≤ ${most}`, holds: ratio <= most });

export function compared(
  figure: string,
  { ours, baseline, ratio }: Comparison,
  unit: string,
  most?: number,
): Row {
  const spread = ({ median, min, max }: Spread): string => {
    const digits = median < 20 ? 1 : 0;
    return `${median.toFixed(digits)} ${unit} (${min.toFixed(digits)}–${max.toFixed(digits)})`;
  };
  return {
    figure,
    measured: `${ratio.toFixed(2)}: ${spread(ours)} over ${spread(baseline)}`,
    target: most === undefined ? undefined : atMost(most, ratio),
  };
}

export function profiled({ loadMs, directiveMs, cpuMs, memoryMb }: ColdProfile): Row[] {
  return [
    compared('… loading the bundle', loadMs, 'ms'),
    compared('… the first directive', directiveMs, 'ms'),
    compared('… CPU time in all', cpuMs, 'ms'),
    compared('… memory by then', memoryMb, 'MB'),
  ];
}

export function grown(figure: string, { smallMs, largeMs, ratio }: Growth, most: number): Row {
  return {
    figure,
    measured: `${ratio.toFixed(2)}: ${largeMs} ms over ${smallMs} ms`,
    target: atMost(most, ratio),
  };
}

export function rate(figure: string, { perSecond, cpuMs }: Rate): Row {
  return { figure, measured: `${perSecond} changes a second, ${cpuMs} ms of CPU each` };
}
