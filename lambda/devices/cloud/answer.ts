import { isObject, nestsDeeperThan, tryParseJson } from '../../../protocol/json.ts';
import { acceptanceSchema } from '../../../protocol/maker/webhook.ts';
import type { CommandReply } from './device-cloud.ts';

export const MAX_ANSWER_BYTES = 256 * 1024;
const MAX_NESTING = 32;
/** What web frameworks send when a handler has nothing to say. */
const EMPTY_ANSWER = /^\s*"?(ok|true|null)?"?\s*$/i;

/**
 * Reads a backend's answer to a command.
 *
 * @param sender Names the backend in an error.
 * @throws If the answer is none that docs/webhook.md allows.
 */
export function replyFrom(status: number, text: string, sender: string): CommandReply {
  const body = readJson(text);
  if (isObject(body) && isObject(body.error)) return { kind: 'done', body };
  if (status === 202) return { kind: 'accepted', ...acceptanceSchema.safeParse(body).data };
  if (status !== 200 && status !== 204) throw new Error(`${sender} answered ${status}`);
  if (EMPTY_ANSWER.test(text)) return { kind: 'done', body: {} };
  if (!isObject(body)) throw new Error(`${sender} answered 200 with a body that is no JSON object`);
  // A body that promises a later outcome is no success, whatever its status.
  if (body.completeOn === 'state') return { kind: 'accepted', completeOn: 'state' };
  if (body.completeOn) throw new Error(`${sender} answered with a completeOn other than "state"`);
  return { kind: 'done', body };
}

/** Gives `undefined` for text that is no JSON, or nests too deeply to be walked safely. */
export function readJson(text: string): unknown {
  const json = text ? tryParseJson(text) : undefined;
  return nestsDeeperThan(json, MAX_NESTING) ? undefined : json;
}
