import { isSuccess } from '../../../lambda/platform/http.ts';
import { InvalidInput } from '../../../protocol/invalid-input.ts';
import { faultInId } from '../../../protocol/maker/ids.ts';
import type { ProblemDocument } from '../../../protocol/maker/problem.ts';
import { dig, listAt } from '../../dig.ts';
import { jsonOf } from '../../http/messages.ts';
import type { Context } from '../context.ts';
import type { Outcome } from '../protocol.ts';
import { DONE } from './action.ts';

/** @throws InvalidInput for an invalid id. An empty one would address another resource. */
export function requireIds(ids: Readonly<Record<string, string>>): void {
  const faults = Object.entries(ids).flatMap(([field, id]) => {
    const message = faultInId(id);
    return message ? [{ field, message }] : [];
  });
  if (faults.length > 0) throw new InvalidInput(faults);
}

export async function callApi(
  { system }: Context,
  method: string,
  path: string,
  json = '',
): Promise<Outcome> {
  const request = { method, path, query: new URLSearchParams(), headers: {}, body: Buffer.from(json) };
  const { status, body } = await system.stateApi(request);
  const answer = jsonOf({ body: Buffer.from(String(body)) });
  const warnings = listAt(answer, 'warnings').map((each) =>
    [dig(each, 'field'), dig(each, 'message')].filter(Boolean).join(': '),
  );
  if (isSuccess(status)) return warnings.length > 0 ? { ...DONE, warnings } : DONE;
  const { detail, errors } = answer as ProblemDocument;
  return { ok: false, message: detail, errors };
}
