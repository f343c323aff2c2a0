/** The queue's timing, in the template and on the local runner. Times are in seconds. */
export const QUEUE_SHAPE = {
  batchSize: 10,
  /** How many reporters the queue runs at once, by default: a tenth of an account's usual Lambda concurrency. */
  maxConcurrency: 100,
  reporterTimeout: 30,
  /** How long a killed reporter's messages stay hidden. Failures set their own, shorter, time. */
  visibilityTimeout: 60,
  longestBackoff: 120,
  /** With backoff up to `longestBackoff`, this outlasts an outage of more than 12 hours. */
  maxReceiveCount: 600,
  /** How often the reporter is invoked with `SWEEP_EVENT`. */
  sweepInterval: 60,
} as const;

/** Asks the reporter to queue the messages that wait in the table. */
export const SWEEP_EVENT = { sweep: true } as const;
