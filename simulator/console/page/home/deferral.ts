import { createContext } from 'preact';
import { useContext, useLayoutEffect } from 'preact/hooks';
import type { Cause, Outcome } from '../../protocol.ts';

export const Causes = createContext<readonly Cause[]>([]);

interface Props {
  readonly causeId: string;
  /** Gets the failure, or nothing for a success. */
  onEnd(failure?: Outcome): void;
}

/** Watches the timeline for the end of a deferred command. A component, so that only a waiting card follows it. */
export function Deferral({ causeId, onEnd }: Props): null {
  const cause = useContext(Causes).find(({ id }) => id === causeId);
  useLayoutEffect(() => {
    if (cause?.tone === 'good') onEnd();
    // A failure keeps its cause, as the device's own reason may come a moment after the one that Alexa got.
    if (cause?.tone === 'bad') onEnd({ ok: false, message: cause.reasons[0] ?? cause.outcome, causeId });
  }, [cause, causeId, onEnd]);
  return null;
}
