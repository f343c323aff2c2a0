import type { Scheduler } from '../engine/scheduler.ts';
import type { Service } from '../engine/weather.ts';

export interface Invocation {
  /** The user or device that it is about, for the history. */
  readonly about: string;
  readonly startedAt: number;
  /** The reporter's batch. */
  readonly messages: readonly { kind: string; userId: string; deviceId?: string }[];
  /** The forwarder's invocation that caused this one. */
  readonly origin?: Invocation;
  calledLwa?: boolean;
  /** It has asked for the skill's client secret, and so was about to call LWA. */
  readLwaSecret?: boolean;
  calledGateway?: boolean;
  answer?: unknown;
  ending?: 'answered' | 'threw' | 'killed' | 'timed out' | 'throttled';
  /** The services at which one of its calls met a fault. */
  readonly troubled: Set<Service>;
  /** Of its messages for the queue. */
  sendsStarted: number;
  sendsTaken: number;
}

/** How an event reaches a Lambda. */
export interface Delivery extends Pick<Invocation, 'origin'> {
  /** The Alexa region of the Lambda. */
  readonly region?: string;
  readonly context?: object;
}

/** One Lambda instance. Between invocations it is frozen: its timers and answers wait for the next, if one comes. */
export class Instance {
  readonly lambda: string;
  handler: (event: unknown, context?: unknown) => Promise<unknown> = () => Promise.reject();
  invocation!: Invocation;
  state: 'running' | 'frozen' | 'dead' = 'frozen';
  #time: Scheduler;
  #waiting: (() => void)[] = [];
  #end = (_ending: Invocation['ending']): void => {};

  constructor(lambda: string, time: Scheduler) {
    this.lambda = lambda;
    this.#time = time;
  }

  readonly clock = {
    now: () => this.#time.now,
    sleep: (delay: number) => new Promise<void>((resolve) => this.clock.at(this.#time.now + delay, resolve)),
    at: (time: number, callback: () => void) => {
      let isCancelled = false;
      const cancel = this.#time.at(time, () => this.whenRunning(() => isCancelled || callback()));
      return () => {
        isCancelled = true;
        cancel();
      };
    },
  };

  whenRunning(step: () => void): void {
    if (this.state === 'running') step();
    else if (this.state === 'frozen') this.#waiting.push(step);
  }

  invoke(event, about: string, timeout: number, { context, origin }: Delivery = {}): Promise<Invocation> {
    const invocation: Invocation = {
      about,
      origin,
      startedAt: this.#time.now,
      messages: event.Records?.map(({ body }) => JSON.parse(body)) ?? [],
      troubled: new Set(),
      sendsStarted: 0,
      sendsTaken: 0,
    };
    this.invocation = invocation;
    this.state = 'running';
    return new Promise((resolve) => {
      const cancel = this.#time.after(timeout, () => end('timed out'));
      const end = (ending: Invocation['ending'], answer?: unknown) => {
        if (invocation.ending) return;
        cancel();
        this.state = ending === 'answered' || ending === 'threw' ? 'frozen' : 'dead';
        resolve(Object.assign(invocation, { ending, answer }));
      };
      this.#end = end;
      for (const step of this.#waiting.splice(0)) this.#time.after(0, () => this.whenRunning(step));
      this.handler(event, context).then(
        (answer) => end('answered', answer),
        () => end('threw'),
      );
    });
  }

  kill(): void {
    this.#end('killed');
  }
}
