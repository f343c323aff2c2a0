/** In a file of their own, so that the command line can refuse a wrong name before it loads the whole system. */
export const PART_NAMES = [
  'home',
  'abroad',
  'cold',
  'warm',
  'bundling',
  'heap',
  'latency',
  'throughput',
  'scale',
] as const;

export type PartName = (typeof PART_NAMES)[number];
