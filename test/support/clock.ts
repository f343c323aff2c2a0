const realNow = Date.now.bind(Date);
const LONG_SLEEP = 500;
let offset = 0;

// The embedded queue reads Date.now for its visibility timeouts. Each test file has a Date of its own.
Date.now = () => realNow() + offset;

export const timeSkipped = () => offset;

/** For a call in memory. Like one on a network it takes time, so the steps before and after it have different dates. */
export function passCallTime() {
  offset++;
}

/**
 * Real time that can be moved forward. A long sleep, such as a backoff, moves it at once. It fires no deadline,
 * so one process's backoff never times out another's call.
 */
export class TestClock {
  /**
   * Short sleeps then move the clock too, and fire the deadlines that they pass, as they would in real time. Set it
   * where no sleeper waits for another process to get on.
   */
  skipsEverySleep = false;
  #timers = new Set();

  now() {
    return Date.now();
  }

  async sleep(milliseconds) {
    const until = this.now() + milliseconds;
    const isLong = milliseconds >= LONG_SLEEP;
    await new Promise((resolve) => setTimeout(resolve, isLong || this.skipsEverySleep ? 1 : milliseconds));
    const left = Math.max(0, Math.ceil(until - this.now()));
    if (isLong) offset += left;
    else if (left > 0) this.advance(left);
  }

  at(time, callback) {
    const cancel = () => {
      clearTimeout(timer.handle);
      this.#timers.delete(timer);
    };
    const fire = () => {
      cancel();
      callback();
    };
    const timer = { time, fire, handle: setTimeout(fire, Math.max(0, time - this.now())).unref() };
    this.#timers.add(timer);
    return cancel;
  }

  /** Moves time on, and fires the deadlines that this passes. */
  advance(milliseconds) {
    offset += milliseconds;
    for (const timer of [...this.#timers].sort((a, b) => a.time - b.time)) {
      if (timer.time <= this.now() && this.#timers.has(timer)) timer.fire();
    }
  }
}
