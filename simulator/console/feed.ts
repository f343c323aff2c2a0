import { PassThrough } from 'node:stream';
import { setTimeout as pause } from 'node:timers/promises';
import { SECOND } from '../../protocol/durations.ts';
import type { Reply } from '../http/messages.ts';
import type { Changes, Parts, Patch, View } from './protocol.ts';

/** However busy the system is, patches are at least this far apart. */
const PAUSE = 80;
/** The view is also polled this often, as some figures, such as the time until a retry, change with no exchange. */
const IDLE_PAUSE = SECOND;

/** Remembers what a page has been sent of one collection. */
class Sent {
  #texts = new Map<string, string>();

  changesTo<T extends { readonly id: string }>(items: readonly T[]): Changes<T> {
    const before = this.#texts;
    this.#texts = new Map(items.map((item) => [item.id, JSON.stringify(item)]));
    return {
      changed: items.filter(({ id }) => before.get(id) !== this.#texts.get(id)),
      gone: [...before.keys()].filter((id) => !this.#texts.has(id)),
    };
  }
}

/** One page's stream of server-sent events. Each holds only what has changed since the one before. */
export class Feed {
  readonly #stream = new PassThrough();
  readonly #sent = { parts: new Sent(), cards: new Sent(), causes: new Sent() };
  readonly #readView: () => Promise<View>;
  readonly #staysOpen: boolean;
  #isDirty = false;

  /** @param staysOpen If false, the stream ends after its first patch. */
  constructor(readView: () => Promise<View>, onClose: () => void, staysOpen: boolean) {
    this.#staysOpen = staysOpen;
    this.#readView = readView;
    this.#stream.on('close', onClose);
    void this.#run();
  }

  get reply(): Reply {
    const headers = { 'content-type': 'text/event-stream', 'cache-control': 'no-store' };
    return { status: 200, headers, body: this.#stream };
  }

  /** Something may have changed. */
  markDirty(): void {
    this.#isDirty = true;
  }

  async #run(): Promise<void> {
    for (let idle = IDLE_PAUSE; this.#stream.writable; idle += PAUSE) {
      // Send nothing to a page that is not reading. Its next patch covers all that it missed.
      if ((this.#isDirty || idle >= IDLE_PAUSE) && !this.#stream.writableNeedDrain) {
        [this.#isDirty, idle] = [false, 0];
        // On a failure, close the stream: the page reconnects and gets the whole view.
        await this.#send().catch(() => this.#stream.destroy());
      }
      await pause(PAUSE, undefined, { ref: false });
    }
  }

  async #send(): Promise<void> {
    const view = await this.#readView();
    const parts = this.#sent.parts.changesTo(
      Object.entries(view.parts).map(([id, value]) => ({ id, value })),
    );
    const patch: Patch = {
      parts: Object.fromEntries(parts.changed.map(({ id, value }) => [id, value])) as Partial<Parts>,
      cards: this.#sent.cards.changesTo(view.cards),
      causes: this.#sent.causes.changesTo(view.causes),
      ...(!this.#staysOpen && { isLast: true }),
    };
    const hasChanges = [parts, patch.cards, patch.causes].some(
      (each) => each.changed.length + each.gone.length > 0,
    );
    if (!hasChanges) return;
    this.#stream.write(`data: ${JSON.stringify(patch)}\n\n`);
    if (patch.isLast) this.#stream.end();
    // Look again soon: a message leaves the queue only just after its last exchange.
    this.markDirty();
  }
}
