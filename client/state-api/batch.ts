import { firstThatFit } from '../../protocol/fit.ts';
import { isObject } from '../../protocol/json.ts';
import { MAX_BATCH_SIZE, MAX_BODY_BYTES } from '../../protocol/maker/limits.ts';
import { toJson } from '../to-json.ts';
import type { Change, ChangeResult } from '../types.ts';
import { problemIn, StateApiError } from './error.ts';
import type { Attempt, Transport } from './transport.ts';

interface Entry {
  readonly change: Change;
  /** Set once the change is stored, or refused for good. */
  result?: ChangeResult;
}

const MAX_CHANGES_BYTES = MAX_BODY_BYTES - '{"changes":}'.length;
const BAD_BODY = [400, 413];

const changeOf = ({ change }: Entry): Change => change;
const isPending = ({ result }: Entry): boolean => !result;

/**
 * Posts any number of changes, in order and in as few requests as the API's limits allow.
 *
 * @throws StateApiError with the changes that were not stored in `unsent`.
 */
export async function postInBatches(
  transport: Transport,
  changes: readonly Change[],
): Promise<ChangeResult[]> {
  const entries = changes.map((change): Entry => ({ change: JSON.parse(toJson(change)) }));
  try {
    for (let start = 0; start < entries.length; ) {
      const next = entries.slice(start, start + MAX_BATCH_SIZE);
      const size = Math.max(1, firstThatFit(next.map(changeOf), MAX_CHANGES_BYTES).length);
      await postBatch(transport, next.slice(0, size));
      start += size;
    }
  } catch (error) {
    if (!(error instanceof StateApiError)) throw error;
    throw new StateApiError(error.problem, {
      cause: error.cause,
      unsent: entries.filter(isPending).map(changeOf),
    });
  }
  return entries.flatMap(({ result }) => result ?? []);
}

async function postBatch(transport: Transport, batch: readonly Entry[]): Promise<void> {
  try {
    await transport.retrying(() => attempt(transport, batch.filter(isPending)));
  } catch (error) {
    if (!(error instanceof StateApiError && BAD_BODY.includes(error.status))) throw error;
    // One change that is too large or too deep gets the whole body refused. Post each alone, so only that one
    // fails.
    for (const entry of batch.filter(isPending)) {
      const ids = { userId: String(entry.change.userId), deviceId: String(entry.change.deviceId) };
      if (batch.length > 1) await postBatch(transport, [entry]);
      else entry.result = { ...ids, status: error.status, problem: error.problem };
    }
  }
}

/** Posts the changes once. Even a 503 has a result for each change, so only those that failed stay pending. */
async function attempt(transport: Transport, pending: readonly Entry[]): Promise<Attempt> {
  const body = { changes: pending.map(changeOf) };
  const answer = await transport.attempt({ method: 'POST', path: '/v1/state', body });
  const results = (isObject(answer.body) ? answer.body.results : undefined) as ChangeResult[] | undefined;
  for (const [index, entry] of pending.entries()) {
    const result = results?.[index];
    if (result && result.status < 500) entry.result = result;
  }
  if (!pending.some(isPending)) return { body: answer.body };
  return { ...answer, error: answer.error ?? new StateApiError(problemIn(502, undefined)) };
}
