import { useEffect, useRef, useState } from 'preact/hooks';
import type { Outcome, Plain } from '../../protocol.ts';

export interface Draft {
  readonly value: Plain | undefined;
  /** Shows a value that is still being chosen. */
  edit(value: Plain): void;
  commit(value: Plain): void;
  /** Gives up a value that was edited and never committed. */
  abandon(): void;
}

/** How long a draft waits for the server to show the same value. A device may well have settled on another. */
const TIME_FOR_PATCH = 2000;

/**
 * Shows the value that the user chose until the server shows it too. Patches come on another connection, and may still
 * hold earlier values. One value is sent at a time, and then only the last one chosen meanwhile, so that holding an
 * arrow key ends on the right value.
 */
export function useDraft(actual: Plain | undefined, send: (value: Plain) => Promise<Outcome>): Draft {
  const [draft, setDraft] = useState<{
    readonly value: Plain;
    readonly stage: 'edited' | 'sending' | 'sent';
  }>();
  const pending = useRef<{ next?: Plain; isSending?: boolean }>({}).current;
  useEffect(() => {
    if (draft?.stage !== 'sent') return;
    const drop = (): void => setDraft((now) => (now === draft ? undefined : now));
    const timer = setTimeout(drop, draft.value === actual ? 0 : TIME_FOR_PATCH);
    return () => clearTimeout(timer);
  }, [draft, actual]);

  const commit = async (value: Plain): Promise<void> => {
    setDraft({ value, stage: 'sending' });
    pending.next = value;
    if (pending.isSending) return;
    pending.isSending = true;
    let ok = false;
    for (let next: Plain | undefined = value; next !== undefined; next = pending.next) {
      pending.next = undefined;
      ({ ok } = await send(next));
    }
    pending.isSending = false;
    setDraft((now) => (now?.stage !== 'sending' ? now : ok ? { ...now, stage: 'sent' } : undefined));
  };
  return {
    value: draft?.value ?? actual,
    edit: (value) => setDraft({ value, stage: 'edited' }),
    commit,
    abandon: () => setDraft((now) => (now?.stage === 'edited' ? undefined : now)),
  };
}
