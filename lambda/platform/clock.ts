/** Time, as a dependency: tests move it instead of waiting. All times are epoch milliseconds. */
export interface Clock {
  now(): number;
  sleep(milliseconds: number): Promise<void>;
  /** Calls back at `time`, unless the returned function is called first. */
  at(time: number, callback: () => void): () => void;
}

export const systemClock: Clock = {
  now: () => Date.now(),
  sleep: (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds)),
  at(time, callback) {
    const timer = setTimeout(callback, Math.max(0, time - Date.now()));
    return () => clearTimeout(timer);
  },
};

export class DeadlinePassed extends Error {
  override readonly name = 'DeadlinePassed';
}

/**
 * Stops waiting for `work` at the deadline. The work itself goes on.
 *
 * @throws DeadlinePassed
 */
export function byDeadline<T>(clock: Clock, deadline: number, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const cancel = clock.at(deadline, () => reject(new DeadlinePassed('No result by the deadline')));
    work.then(resolve, reject).finally(cancel);
  });
}
