import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export interface SentMessage {
  readonly MessageBody: string;
  readonly MessageGroupId: string;
  readonly MessageDeduplicationId: string;
}

/** The messages that are in the queue. fauxqs keeps nothing on disk, so with a folder each is a file there too. */
export class QueueLedger {
  readonly #folder: string | undefined;
  readonly #waiting = new Map<string, { readonly message: SentMessage; readonly file: string }>();
  #count = 0;

  constructor(folder?: string) {
    this.#folder = folder;
    if (folder) mkdirSync(folder, { recursive: true });
  }

  get messages(): SentMessage[] {
    return Array.from(this.#waiting.values(), ({ message }) => message);
  }

  get(messageId: string): SentMessage | undefined {
    return this.#waiting.get(messageId)?.message;
  }

  /** Hands over what an earlier run left, oldest first. */
  async recover(send: (message: SentMessage) => Promise<unknown>): Promise<void> {
    const folder = this.#folder;
    if (!folder) return;
    const files = readdirSync(folder)
      .filter((name) => name.endsWith('.json'))
      .sort();
    this.#count = Number.parseInt(files.at(-1) ?? '0', 10);
    for (const file of files) {
      await send(JSON.parse(readFileSync(join(folder, file), 'utf8')) as SentMessage);
      rmSync(join(folder, file));
    }
  }

  add(messageId: string, message: SentMessage): void {
    const file = `${String(++this.#count).padStart(12, '0')}.json`;
    this.#waiting.set(messageId, { message, file });
    if (this.#folder) writeWhole(join(this.#folder, file), JSON.stringify(message));
  }

  clear(): void {
    for (const messageId of this.#waiting.keys()) this.remove(messageId);
  }

  remove(messageId: string): void {
    const entry = this.#waiting.get(messageId);
    this.#waiting.delete(messageId);
    if (entry && this.#folder) rmSync(join(this.#folder, entry.file), { force: true });
  }
}

/** A kill half way leaves the old file or the new one, never a part. */
export function writeWhole(path: string, text: string): void {
  writeFileSync(`${path}.part`, text, { mode: 0o600 });
  renameSync(`${path}.part`, path);
}
