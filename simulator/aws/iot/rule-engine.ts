import type { Clock } from '../../../lambda/platform/clock.ts';
import { MINUTE } from '../../../protocol/durations.ts';
import type { IotMessage, TopicRule } from '../../../protocol/maker/iot-rules.ts';
import type { IotBroker } from './broker.ts';
import { matches } from './topics.ts';

/** https://docs.aws.amazon.com/lambda/latest/dg/invocation-async-error-handling.html */
const RETRY_DELAYS = [MINUTE, 2 * MINUTE];

/** Calls `action` with what each rule selects from each message. Gives the function that stops it. */
export function applyRules(
  broker: IotBroker,
  rules: () => readonly TopicRule[],
  action: (message: IotMessage) => void,
): () => void {
  return broker.watch(({ topic, payload }, iotTime) => {
    for (const { filter, where } of rules()) {
      if (!matches(filter, topic)) continue;
      if (where && !topic.split('/')[where.level - 1]?.startsWith(where.prefix)) continue;
      action({ iotTopic: topic, iotPayload: payload.toString('base64'), iotTime });
    }
  });
}

/** Lambda's asynchronous invocation, by which a topic rule calls the ingest Lambda: side by side, in three tries. */
export class RuleInvocations {
  /** The on-failure destination. */
  readonly failures: IotMessage[] = [];
  readonly #clock: Clock;
  readonly #ingest: (message: IotMessage) => Promise<unknown>;
  readonly #running = new Set<Promise<unknown>>();
  readonly #retries = new Set<() => void>();
  #held: IotMessage[] | undefined;

  constructor(clock: Clock, ingest: (message: IotMessage) => Promise<unknown>) {
    this.#clock = clock;
    this.#ingest = ingest;
  }

  invoke(message: IotMessage): void {
    if (this.#held) this.#held.push(message);
    else this.#attempt(message, RETRY_DELAYS);
  }

  /** Messages collect in the returned list until `release`. Reorder, repeat or remove them there. */
  hold(): IotMessage[] {
    this.#held ??= [];
    return this.#held;
  }

  /** Delivers what was held, one message after the other. */
  async release(): Promise<void> {
    const held = this.#held ?? [];
    this.#held = undefined;
    for (const message of held) {
      this.invoke(message);
      await this.idle();
    }
  }

  /** Waits until no invocation runs. Retries that are not due stay. */
  async idle(): Promise<void> {
    while (this.#running.size > 0) await Promise.all(this.#running);
  }

  /** Lets the running invocations end, and forgets all that waits. */
  async clear(): Promise<void> {
    this.#held = undefined;
    await this.idle();
    for (const cancel of this.#retries) cancel();
    this.#retries.clear();
    this.failures.length = 0;
  }

  #attempt(message: IotMessage, [delay, ...laterDelays]: readonly number[]): void {
    const retry = (): void => {
      if (delay === undefined) return void this.failures.push(message);
      const cancel = this.#clock.at(this.#clock.now() + delay, () => {
        this.#retries.delete(cancel);
        this.#attempt(message, laterDelays);
      });
      this.#retries.add(cancel);
    };
    const invocation: Promise<unknown> = Promise.resolve(message)
      .then(this.#ingest)
      .catch(retry)
      .finally(() => this.#running.delete(invocation));
    this.#running.add(invocation);
  }
}
