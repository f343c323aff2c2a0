export const START = Date.UTC(2030, 0);
export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
const STEPS_PER_TURN = 100;

interface Task {
  readonly time: number;
  readonly order: number;
  run?: () => void;
}

const isBefore = (a: Task, b: Task) => a.time < b.time || (a.time === b.time && a.order < b.order);

/** The virtual clock. It runs one task at a time, and lets every promise settle before the next. */
export class Scheduler {
  now = START;
  #heap: Task[] = [];
  #tasks = 0;

  /** Gives the function that cancels it. */
  at(time: number, run: () => void): () => void {
    const task: Task = { time: Math.max(Math.ceil(time), this.now), order: this.#tasks++, run };
    const heap = this.#heap;
    let place = heap.length;
    for (; place > 0 && isBefore(task, heap[(place - 1) >> 1]); place = (place - 1) >> 1)
      heap[place] = heap[(place - 1) >> 1];
    heap[place] = task;
    return () => {
      task.run = undefined;
    };
  }

  after(delay: number, run: () => void): () => void {
    return this.at(this.now + delay, run);
  }

  sleep(delay: number): Promise<void> {
    return new Promise((resolve) => this.after(delay, resolve));
  }

  /** A story must not await the real event loop. A task that throws, or a story that is stuck, ends the process. */
  async runUntilDone(story: Promise<unknown>): Promise<void> {
    let isDone = false;
    const end = () => {
      isDone = true;
    };
    story.then(end, end);
    const step = () => {
      if (isDone) return;
      let task = this.#take();
      while (!task.run) task = this.#take();
      this.now = task.time;
      task.run();
    };
    // Node settles all promises between two immediates, so many steps can share one turn of the event loop.
    while (!isDone) {
      for (let steps = 0; steps < STEPS_PER_TURN; steps++) setImmediate(step);
      await new Promise(setImmediate);
    }
    await story;
  }

  #take(): Task {
    const heap = this.#heap;
    const [first] = heap;
    const last = heap.pop();
    if (!last) throw new Error('The story waits for something that will never happen');
    let place = 0;
    for (let child = 1; child < heap.length; child = 2 * place + 1) {
      if (child + 1 < heap.length && isBefore(heap[child + 1], heap[child])) child++;
      if (!isBefore(heap[child], last)) break;
      heap[place] = heap[child];
      place = child;
    }
    if (heap.length > 0) heap[place] = last;
    return first;
  }
}
