import type { VNode } from 'preact';
import type { Outcome } from '../../protocol.ts';

/** The message of an action's outcome, if it has one. */
export function Remark({ outcome }: { readonly outcome?: Outcome }): VNode | null {
  if (!outcome?.message) return null;
  return (
    <p class={`remark ${outcome.ok ? 'neutral' : 'bad'}`} role={outcome.ok ? 'status' : 'alert'}>
      {outcome.message}
    </p>
  );
}
