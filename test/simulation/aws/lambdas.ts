import { QUEUE_SHAPE, SWEEP_EVENT } from '../../../lambda/outbox/queue-shape.ts';
import { wireAdmin } from '../../../lambda/wiring/admin.ts';
import { wireDirective } from '../../../lambda/wiring/directive.ts';
import { wireForwarder } from '../../../lambda/wiring/forwarder.ts';
import { wireIngest } from '../../../lambda/wiring/ingest.ts';
import { wireReporter } from '../../../lambda/wiring/reporter.ts';
import { toEnvironment } from '../../../lambda/wiring/settings.ts';
import { SECOND } from '../engine/scheduler.ts';
import type { World } from '../world.ts';
import { Forwarding } from './forwarding.ts';
import { type Delivery, Instance, type Invocation } from './instance.ts';

const KINDS = {
  admin: { wire: wireAdmin, timeout: 300 * SECOND },
  directive: { wire: wireDirective, timeout: 8 * SECOND },
  forwarder: { wire: wireForwarder, timeout: 8 * SECOND },
  ingest: { wire: wireIngest, timeout: 25 * SECOND },
  reporter: { wire: wireReporter, timeout: QUEUE_SHAPE.reporterTimeout * SECOND },
};

/** AWS Lambda: it starts instances of the real handlers as they are needed, and feeds the reporter. */
export class Lambdas {
  reportersAtWork = 0;
  /** Of the reporter's invocations by the queue. */
  onBatch = (_startedAt: number): void => {};
  #world: World;
  #forwarding: Forwarding;
  #idle = new Map<string, Instance[]>();
  #polls = new Set<number>();

  constructor(world: World) {
    this.#world = world;
    this.#forwarding = new Forwarding(world);
    world.queue.onVisible = (time) => this.#pollAt(time);
    void this.#sweepForEver();
  }

  /** The home region is North America's. Any other has a forwarder. */
  invoke(lambda: keyof typeof KINDS, event: unknown, about: string, region = 'NA'): Promise<Invocation> {
    return region === 'NA' ? this.run(lambda, event, about) : this.#forwarding.send(event, about, region);
  }

  async run(
    lambda: keyof typeof KINDS,
    event: unknown,
    about: string,
    delivery: Delivery = {},
  ): Promise<Invocation> {
    const { region = 'NA' } = delivery;
    const { dice, history, options, routines } = this.#world;
    const idle = this.#idle.get(lambda + region) ?? [];
    this.#idle.set(lambda + region, idle);
    const instance = idle.splice(dice.between(0, idle.length - 1), 1)[0] ?? this.#start(lambda, region);
    const invocation = await instance.invoke(event, about, KINDS[lambda].timeout, delivery);
    if (invocation.ending === 'timed out') history.note(about, `  ${lambda} timed out`);
    if (instance.state === 'dead' && lambda !== 'forwarder') routines.noteDeath(invocation);
    if (dice.chance(options.retiredShare)) history.count('instances frozen for good');
    else if (instance.state === 'frozen') idle.push(instance);
    return invocation;
  }

  #start(lambda: keyof typeof KINDS, region: string): Instance {
    const { time, network, settings, judge } = this.#world;
    const instance = new Instance(lambda, time);
    instance.handler = KINDS[lambda].wire({
      env: toEnvironment(lambda, { ...settings, HOME_ALIAS: 'directive:live', ALEXA_REGION: region }),
      clock: instance.clock,
      http: network.http(instance),
      aws: network.aws(instance),
      invokeHome: this.#forwarding.invokerFor(instance),
      write: (line) => judge.readLog(line),
    });
    return instance;
  }

  #pollAt(visibleAt: number): void {
    const { time, dice } = this.#world;
    if (this.#polls.has(visibleAt)) return;
    this.#polls.add(visibleAt);
    time.at(visibleAt + dice.between(1, 40), () => {
      this.#polls.delete(visibleAt);
      this.#poll();
    });
  }

  #poll(): void {
    const { queue, weather, dice, time, options, routines } = this.#world;
    if (weather.isDown('sqs')) {
      this.#world.lwa.noteFault('sqs');
      routines.noteStandstill();
      this.#pollAt((Math.floor(time.now / SECOND) + 1) * SECOND);
      return;
    }
    while (this.reportersAtWork < options.maxReporters) {
      const Records = queue.receive(dice.pick([1, 3, QUEUE_SHAPE.batchSize]));
      if (Records.length === 0) return;
      void this.#deliver(Records);
    }
  }

  async #deliver(Records): Promise<void> {
    const { queue, time, options, routines } = this.#world;
    const users = new Set<string>(Records.map(({ body }) => JSON.parse(body).userId));
    const startedAt = time.now;
    this.reportersAtWork++;
    const { answer, ending } = await this.invoke(
      'reporter',
      { Records },
      users.size === 1 ? [...users][0] : '',
    );
    this.onBatch(startedAt);
    if (this.reportersAtWork === options.maxReporters && time.now - startedAt > 2 * SECOND)
      routines.noteStandstill();
    this.reportersAtWork--;
    for (const { messageId, receiptHandle } of ending === 'answered' ? Records : [])
      if (!answer.batchItemFailures.some(({ itemIdentifier }) => itemIdentifier === messageId))
        queue.delete(receiptHandle);
    this.#pollAt(time.now);
  }

  async #sweepForEver(): Promise<void> {
    for (;;) {
      await this.#world.time.sleep(QUEUE_SHAPE.sweepInterval * SECOND);
      void this.invoke('reporter', SWEEP_EVENT, 'the sweep');
    }
  }
}
