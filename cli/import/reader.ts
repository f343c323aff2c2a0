/** Enough for the largest home. It limits the memory that a missing bracket can take. */
const MAX_LOOKAHEAD = 64 * 1024 * 1024;

/** A buffered reader with look-ahead, which reads from its source only as far as needed. */
export class Reader {
  line = 1;
  column = 0;
  readonly #pieces: AsyncIterator<string> | Iterator<string>;
  #text = '';

  constructor(pieces: AsyncIterable<string> | Iterable<string>) {
    this.#pieces =
      Symbol.asyncIterator in pieces ? pieces[Symbol.asyncIterator]() : pieces[Symbol.iterator]();
  }

  /** Calls `look` on ever more of the text ahead, until it returns a value or the text ends. */
  async lookAhead<T>(look: (text: string) => T | undefined): Promise<T | undefined> {
    for (;;) {
      const found = look(this.#text);
      if (found !== undefined || !(await this.#readMore())) return found;
    }
  }

  /** `undefined` at the end. */
  peek(): Promise<string | undefined> {
    return this.lookAhead((text) => text[0]);
  }

  async restOfLine(): Promise<string> {
    const end = await this.lookAhead((text) => (text.includes('\n') ? text.indexOf('\n') : undefined));
    return this.#text.slice(0, end);
  }

  take(length: number): string {
    const taken = this.#text.slice(0, length);
    this.#text = this.#text.slice(length);
    const lines = taken.split('\n');
    this.line += lines.length - 1;
    this.column = (lines.length > 1 ? 0 : this.column) + (lines.at(-1) ?? '').length;
    return taken;
  }

  async close(): Promise<void> {
    await this.#pieces.return?.();
  }

  /** Doubles the text, so that looking through it anew each time stays linear. Gives whether there was more. */
  async #readMore(): Promise<boolean> {
    const before = this.#text.length;
    while (this.#text.length <= 2 * before && this.#text.length < MAX_LOOKAHEAD) {
      const { done, value } = await this.#pieces.next();
      if (done) break;
      this.#text += value;
    }
    return this.#text.length > before;
  }
}
