import { SWEEP_EVENT } from '../../lambda/outbox/queue-shape.ts';
import { System } from '../../simulator/system.ts';
import { TestClock } from './clock.ts';
import { Customer } from './customer.ts';
import { TestCloud } from './device-cloud.ts';
import { inMemory } from './memory-aws.ts';

/** A running system with everything that it does on record. Messages wait in the queue until `drain`. */
export class Rig {
  clock = new TestClock();
  cloud = new TestCloud();
  /** Log and metric lines of all Lambdas. */
  lines = [];
  /** Every directive, state API request and outgoing call. */
  exchanges = [];
  awsCalls = [];
  /** The events that the gateway took, by account. */
  accepted = new Map();
  #users = 0;
  #sdkCalls = [];
  #storedMessageKeys = [];

  /**
   * With `virtualHome: true` commands go to the simulator's own devices, and not to `cloud`. The tables, the queue
   * and the network are in memory, unless `engines: true` or the variable `TEST_ON_ENGINES` asks for the real SDK, HTTP
   * and the embedded engines.
   */
  async start({ virtualHome, engines = false, ...options } = {}) {
    await this.cloud.service.listen();
    this.system = await System.start({
      clock: this.clock,
      log: (_lambda, line) => this.lines.push(line),
      ...(!virtualHome && { webhookUrl: this.cloud.service.url, webhookSecret: this.cloud.secret }),
      ...(!engines && (await inMemory({ sdkCalls: this.#sdkCalls, neighbours: [this.cloud.service] }))),
      ...options,
    });
    this.system.activity.subscribe((exchange) => this.exchanges.push(exchange));
    this.system.aws.onCall = (call) => {
      this.awsCalls.push(call);
      if (call.action === 'UpdateItem' && /^(parked|later|held#)/.test(call.input.Key.pk.S))
        this.#storedMessageKeys.push(call.input.Key);
    };
    this.system.gateway.onEvent((account, event) => {
      if (!this.accepted.has(account)) this.accepted.set(account, []);
      this.accepted.get(account).push(event);
    });
    return this;
  }

  async stop() {
    await Promise.all([this.system?.stop(), this.cloud.service.close()]);
  }

  /** A new user whom nobody has linked. */
  stranger(userId = `user-${++this.#users}`) {
    return new Customer(this, userId);
  }

  /** A new user, linked. Pass a `userId` to link a further Amazon account, and a `token` for another login. */
  async customer({
    userId = `user-${++this.#users}`,
    region = 'NA',
    token = this.system.login.signIn(userId),
  } = {}) {
    const { account } = await this.system.alexa.link(token, region);
    if (!account) throw new Error(`The link failed: ${JSON.stringify(this.logs('Link failed').at(-1))}`);
    return new Customer(this, userId, account);
  }

  /** A new user whose link's resync is over, so that Alexa gets only what the test causes. It takes a minute. */
  async settledCustomer(options = undefined) {
    return (await this.customer(options)).afterResync();
  }

  /** Any event, to the directive Lambda. */
  directive(event, region = 'NA') {
    return this.system.alexa.deliver(event, region);
  }

  /** A request to the state API, over HTTP. Gives `{status, headers, body}`. */
  api(method, path, body = undefined, headers = undefined) {
    return this.system.backend.call(method, path, body, headers);
  }

  /** Lets the topic rules finish, and runs the reporter until no message is visible. Those in backoff stay. */
  async drain() {
    const { aws, eventSource, topicRules } = this.system;
    await topicRules.idle();
    while (aws.queue.messages.length > 0) {
      const batch = await aws.queue.receive();
      if (batch.length === 0) return;
      await eventSource.deliver(batch);
    }
  }

  /** Lets time pass in steps, with the reporter and its sweep running, until the queue is empty or the time is up. */
  async settle({ within = 600_000, step = 2000 } = {}) {
    const { lambdas, aws } = this.system;
    const isIdle = () => aws.queue.messages.length === 0;
    for (let end = this.clock.now() + within, sweepAt = 0; ; this.clock.advance(step)) {
      await this.drain();
      if (isIdle() || this.clock.now() >= Math.min(sweepAt, end)) {
        sweepAt = this.clock.now() + 60_000;
        await lambdas.reporter(SWEEP_EVENT).catch(() => undefined);
        await this.drain();
      }
      if (isIdle() || this.clock.now() >= end) return;
    }
  }

  /** The log lines, parsed: all, or those with this message. */
  logs(message = undefined) {
    return this.lines
      .map((line) => JSON.parse(line))
      .filter((line) => !line._aws && (!message || line.message === message));
  }

  /** The sum of a metric, for the lines that have these dimensions. */
  metric(name, dimensions = {}) {
    return this.lines
      .map((line) => JSON.parse(line))
      .filter(
        (line) =>
          line._aws &&
          name in line &&
          Object.entries(dimensions).every(([key, value]) => line[key] === value),
      )
      .reduce((sum, line) => sum + line[name], 0);
  }

  calls(channel) {
    return this.exchanges.filter((exchange) => exchange.channel === channel);
  }

  /** Takes away every fault. */
  mend() {
    const { aws, lwa, gateway, login, home, api } = this.system;
    for (const service of [
      aws.service,
      lwa.service,
      gateway.service,
      login.service,
      home.service,
      api,
      this.cloud.service,
    ]) {
      service.interceptor = undefined;
    }
    this.cloud.answer = undefined;
  }

  async reset() {
    this.mend();
    this.clock.skipsEverySleep = false;
    await this.system.topicRules.clear();
    // The SDK may still be retrying a call whose caller gave up. It would land among the next test's calls.
    await Promise.allSettled(this.#sdkCalls.splice(0));
    await this.system.aws.queue.purge();
    for (const Key of this.#storedMessageKeys.splice(0))
      await this.system.aws.tables.call('DeleteItem', { TableName: 'devices', Key });
    for (const list of [this.lines, this.exchanges, this.awsCalls, this.cloud.received]) list.length = 0;
  }
}

/** Waits until `condition` gives something, and gives that. */
export async function until(condition) {
  for (let tries = 0; tries < 4000; tries++) {
    const result = await condition();
    if (result) return result;
    await new Promise((resolve) => setTimeout(resolve, 5));
  }
  throw new Error(`Still not so: ${condition}`);
}

/** For an interceptor or a cloud that never answers. Move the clock to reach the caller's deadline. */
export const never = () => new Promise(() => {});
