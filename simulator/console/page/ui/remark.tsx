import type { VNode } from 'preact';
import type { Outcome } from '../../protocol.ts';
import { IconButton } from './icon.tsx';

interface Props {
  readonly outcome?: Outcome;
  onDismiss?(): void;
}

/** The message and the warnings of an action's outcome, if it has any. */
export function Remark({ outcome, onDismiss }: Props): VNode | null {
  if (!outcome?.message && !outcome?.warnings) return null;
  const { ok, message, warnings } = outcome;
  return (
    <div class={`remark ${ok ? (warnings ? 'waiting' : 'neutral') : 'bad'}`} role={ok ? 'status' : 'alert'}>
      <div>{[message, ...(warnings ?? [])].map((line) => line && <p key={line}>{line}</p>)}</div>
      {onDismiss && <IconButton icon="close" label="Dismiss" onClick={onDismiss} />}
    </div>
  );
}
