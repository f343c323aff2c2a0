import { useEffect, useRef, useState } from 'preact/hooks';
import type { Plain } from '../../protocol.ts';

export interface Draft {
  readonly value: Plain | undefined;
  /** Shows a value that is still being chosen. */
  edit(value: Plain): void;
  commit(value: Plain): void;
}

/**
 * How long the draft outlasts an action's answer. The patch comes on another connection, and the control would
 * flicker.
 */
const TIME_FOR_PATCH = 400;

/**
 * Shows the value that the user chose until the server's value arrives. One value is sent at a time, and then only
 * the last one chosen meanwhile, so that holding an arrow key ends on the right value.
 */
export function useDraft(actual: Plain | undefined, send: (value: Plain) => Promise<unknown>): Draft {
  const [draft, setDraft] = useState<Plain>();
  const pending = useRef<{ next?: Plain; isSending?: boolean; timer?: number }>({}).current;
  useEffect(() => {
    if (!pending.isSending) setDraft(undefined);
  }, [actual]);

  const edit = (value: Plain): void => {
    clearTimeout(pending.timer);
    setDraft(value);
  };
  const commit = async (value: Plain): Promise<void> => {
    edit(value);
    pending.next = value;
    if (pending.isSending) return;
    pending.isSending = true;
    for (let next: Plain | undefined = value; next !== undefined; next = pending.next) {
      pending.next = undefined;
      await send(next);
    }
    pending.isSending = false;
    pending.timer = setTimeout(() => setDraft(undefined), TIME_FOR_PATCH);
  };
  return { value: draft ?? actual, edit, commit };
}
