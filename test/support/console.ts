import { Runner } from '../../simulator/runner.ts';
import { until } from './rig.ts';

/** A runner, with the console's server side in reach as the page reaches it. */
export class ConsoleRig {
  runner = new Runner();
  #deliveries = 0;

  async start(options = {}, prepare = undefined, port = 0) {
    this.system = await this.runner.start(port, options, prepare);
    this.url = this.runner.url;
    const { eventSource } = this.system;
    const deliver = eventSource.deliver.bind(eventSource);
    eventSource.deliver = (...args) => {
      this.#deliveries++;
      return deliver(...args).finally(() => this.#deliveries--);
    };
    return this;
  }

  stop() {
    return this.runner.stop();
  }

  settled() {
    return until(() => this.system.aws.queue.messages.every(waitsForItsTime));
  }

  /**
   * Moves the clock while no reporter is at work. One at work would time out, or hide its message for a time that
   * has passed.
   */
  async advance(clock, time) {
    await until(() => this.#deliveries === 0);
    clock.advance(time);
  }

  /** Moves the clock by `time`, and then on until the queue is empty, for at most two minutes. */
  async passAndEmpty(clock, time) {
    await this.advance(clock, time);
    const end = clock.now() + 120_000;
    await until(
      () => this.system.aws.queue.messages.length === 0 || (clock.now() < end && this.advance(clock, 1000)),
    );
  }

  /** Text is sent as it is. Gives the answer's JSON. */
  async call(method, path, body = undefined) {
    const answer = await fetch(this.url + path, {
      method,
      body: typeof body === 'string' ? body : JSON.stringify(body),
    });
    return JSON.parse((await answer.text()) || 'null');
  }

  act(action, body) {
    return this.call('POST', `/console/${action}`, body);
  }

  /** Opens the stream of a user's home, and resolves on its first patch. */
  async watch(query) {
    const answer = await fetch(`${this.url}/console/events?${new URLSearchParams(query)}`);
    const viewer = new Viewer(answer.body);
    await until(() => viewer.patches.length > 0);
    return viewer;
  }
}

export class Viewer {
  patches = [];
  parts = {};
  cards = new Map();
  #causes = new Map();
  #reader;

  constructor(stream) {
    this.#reader = stream.pipeThrough(new TextDecoderStream()).getReader();
    // It ends with an error when the runner stops.
    this.#read().catch(() => undefined);
  }

  /** Newest first. */
  get causes() {
    return [...this.#causes.values()].sort((a, b) => b.at - a.at);
  }

  /** The stored and the believed value of a property, as the page words them. */
  sides(deviceId, key) {
    const row = this.cards.get(deviceId)?.rows.find((each) => each.key === key);
    return `${row?.stored?.text} / ${row?.believed?.text}`;
  }

  close() {
    return this.#reader.cancel().catch(() => undefined);
  }

  async #read() {
    for (let rest = '', chunk = await this.#reader.read(); !chunk.done; chunk = await this.#reader.read()) {
      const events = (rest + chunk.value).split('\n\n');
      rest = events.pop();
      for (const event of events) this.#apply(JSON.parse(event.slice('data: '.length)));
    }
  }

  #apply(patch) {
    Object.assign(this.parts, patch.parts);
    for (const [items, { changed, gone }] of [
      [this.cards, patch.cards],
      [this.#causes, patch.causes],
    ]) {
      for (const item of changed) items.set(item.id, item);
      for (const id of gone) items.delete(id);
    }
    this.patches.push(patch);
  }
}

const waitsForItsTime = ({ MessageBody }) => ['later', 'erase'].includes(JSON.parse(MessageBody).kind);
