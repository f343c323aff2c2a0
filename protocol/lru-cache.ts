/** A map of bounded size, which evicts the entry that was least recently set. Reading an entry does not renew it. */
export class LruCache<Value> {
  readonly #maxSize: number;
  /** In the order in which they were set, so the first is the oldest. */
  readonly #entries = new Map<string, Value>();

  constructor(maxSize: number) {
    this.#maxSize = maxSize;
  }

  get size(): number {
    return this.#entries.size;
  }

  get(key: string): Value | undefined {
    return this.#entries.get(key);
  }

  /** Oldest first. */
  values(): Iterable<Value> {
    return this.#entries.values();
  }

  /** Makes the entry the newest, and evicts the oldest if there are now too many. */
  set(key: string, value: Value): void {
    this.#entries.delete(key);
    this.#entries.set(key, value);
    this.dropOldestWhile(() => this.size > this.#maxSize);
  }

  delete(key: string): void {
    this.#entries.delete(key);
  }

  /** Evicts entries, oldest first, up to the first for which `isDropped` is false. */
  dropOldestWhile(isDropped: (value: Value) => boolean): void {
    for (const [key, value] of this.#entries) {
      if (!isDropped(value)) return;
      this.#entries.delete(key);
    }
  }
}
