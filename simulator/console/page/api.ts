import { useState } from 'preact/hooks';
import type { Outcome } from '../protocol.ts';

export const GONE = 'The runner does not answer.';

export async function read<T>(path: string): Promise<T> {
  const answer = await fetch(`/console/${path}`);
  if (!answer.ok) throw new Error(GONE);
  return answer.json();
}

async function post(action: string, body: object): Promise<Outcome> {
  try {
    const answer = await fetch(`/console/${action}`, { method: 'POST', body: JSON.stringify(body) });
    const result = await answer.json();
    return answer.ok ? result : { ok: false, message: result.detail };
  } catch {
    return { ok: false, message: GONE };
  }
}

export type Act = (action: string, body?: object) => Promise<Outcome>;

/** Runs actions with `common` merged into each body, and keeps the outcome of the last. */
export function useAction(common: object = {}): {
  act: Act;
  outcome?: Outcome;
  isBusy: boolean;
  setOutcome(outcome?: Outcome): void;
  dismiss(): void;
} {
  const [outcome, setOutcome] = useState<Outcome>();
  const [running, setRunning] = useState(0);
  const act: Act = async (action, body) => {
    setOutcome(undefined);
    setRunning((count) => count + 1);
    let result = await post(action, { ...common, ...body });
    if (result.question && confirm(result.question))
      result = await post(action, { ...common, ...body, isConfirmed: true });
    setRunning((count) => count - 1);
    setOutcome(result);
    // A remark on a success is soon out of date. A failure or a warning stays until it is dismissed.
    if (result.ok && !result.warnings && !result.causeId)
      setTimeout(() => setOutcome((shown) => (shown === result ? undefined : shown)), 4000);
    return result;
  };
  return { act, outcome, isBusy: running > 0, setOutcome, dismiss: () => setOutcome(undefined) };
}
