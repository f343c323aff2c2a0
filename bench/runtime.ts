// Stands in for Lambda's runtime: it loads a bundle and invokes it. It is as small as can be, and the same for all.

export interface Invocation {
  readonly id: number;
  readonly event?: unknown;
  readonly context?: unknown;
  /** In place of an event: collect garbage and say how much is left. */
  readonly weigh?: true;
}

export interface Result {
  readonly id: number;
  readonly answer: unknown;
  readonly tookMs: number;
  readonly sinceStartMs: number;
  /** Of all threads, since the process started. Other work on the machine hardly changes it. */
  readonly cpuMs: number;
  /** How long the bundle took to load. */
  readonly loadMs: number;
  readonly peakBytes: number;
}

const [bundle = '', first] = process.argv.slice(2);
const bootedAt = performance.now();
const { handler } = require(bundle) as { handler(event: unknown, context: unknown): Promise<unknown> };
const loadMs = performance.now() - bootedAt;

async function invoke({ id, event, context, weigh }: Invocation): Promise<void> {
  const startedAt = performance.now();
  if (weigh) gc?.();
  const answer = weigh ? process.memoryUsage().heapUsed : await handler(event, context);
  const now = performance.now();
  const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
  const result: Result = {
    id,
    answer,
    tookMs: now - startedAt,
    sinceStartMs: now,
    cpuMs: (userCPUTime + systemCPUTime) / 1000,
    loadMs,
    peakBytes: maxRSS * 1024,
  };
  process.send?.(result);
}

// As on Lambda, the first event is there as soon as the bundle has loaded.
if (first) void invoke(JSON.parse(first));
process.on('message', invoke);
