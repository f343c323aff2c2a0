/** A map that keeps only the entries that were set last, so that no stream of tokens can fill the memory. */
export class RecentMap<Value> {
  readonly #most: number;
  /** In the order in which they were set, so the first is the oldest. */
  readonly #entries = new Map<string, Value>();

  constructor(most: number) {
    this.#most = most;
  }

  get size(): number {
    return this.#entries.size;
  }

  get(key: string): Value | undefined {
    return this.#entries.get(key);
  }

  values(): Iterable<Value> {
    return this.#entries.values();
  }

  set(key: string, value: Value): void {
    this.#entries.delete(key);
    this.#entries.set(key, value);
    this.dropOldestWhile(() => this.size > this.#most);
  }

  delete(key: string): void {
    this.#entries.delete(key);
  }

  dropOldestWhile(isDropped: (value: Value) => boolean): void {
    for (const [key, value] of this.#entries) {
      if (!isDropped(value)) return;
      this.#entries.delete(key);
    }
  }
}
