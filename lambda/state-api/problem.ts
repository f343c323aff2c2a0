import { STATUS_CODES } from 'node:http';
import { InvalidInput } from '../../protocol/invalid-input.ts';
import type { ProblemDocument } from '../../protocol/maker/problem.ts';
import { OwnedByAnother } from '../devices/ownership/owners.ts';
import { TooManyDevices } from '../devices/registry.ts';

/** A refusal other than a fault in a field. */
export class Problem extends Error {
  override readonly name = 'Problem';
  readonly status: number;
  readonly headers: Readonly<Record<string, string>>;

  constructor(status: number, detail: string, headers: Readonly<Record<string, string>> = {}) {
    super(detail);
    this.status = status;
    this.headers = headers;
  }
}

export const UNAVAILABLE = 503;

export function problemDocument(status: number, detail: string): ProblemDocument {
  return { type: 'about:blank', title: STATUS_CODES[status] ?? 'Error', status, detail };
}

/**
 * A problem document for any error. One that is not the caller's fault asks them to try again.
 *
 * @see https://www.rfc-editor.org/info/rfc9457
 */
export function problemOf(error: unknown): ProblemDocument {
  if (error instanceof Problem) return problemDocument(error.status, error.message);
  if (error instanceof InvalidInput)
    return { ...problemDocument(400, error.message), errors: [...error.issues] };
  if (error instanceof TooManyDevices) return problemDocument(400, error.message);
  if (error instanceof OwnedByAnother) return problemDocument(409, error.message);
  return problemDocument(UNAVAILABLE, 'The request may not have taken effect. Send it again: that is safe.');
}
