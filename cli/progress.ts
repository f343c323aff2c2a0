import type { Clock } from '../lambda/platform/clock.ts';
import { SECOND } from '../protocol/durations.ts';
import type { Output } from './process-context.ts';

const CLEAR_LINE = '\r\x1b[K';

/** Notes and progress. They go to standard error, so that standard output holds the report alone. */
export class Progress {
  readonly #output: Output;
  readonly #clock: Clock;

  constructor(output: Output, clock: Clock) {
    this.#output = output;
    this.#clock = clock;
  }

  note(text: string): void {
    this.clear();
    this.#output.write(`${text}\n`);
  }

  /** Shown on a terminal only, until the next step. */
  step(text: string): void {
    if (this.#output.isTTY) this.#output.write(`${CLEAR_LINE}${text}`);
  }

  clear(): void {
    this.step('');
  }

  async waitUntil(time: number, purpose: string): Promise<void> {
    for (let left = time - this.#clock.now(); left > 0; left = time - this.#clock.now()) {
      this.step(`${purpose}: ${Math.ceil(left / SECOND)} s`);
      await this.#clock.sleep(Math.min(left, SECOND));
    }
  }
}
