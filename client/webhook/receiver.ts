import { STATUS_CODES } from 'node:http';
import { InvalidInput, parseInput } from '../../protocol/invalid-input.ts';
import { isObject, sameJson, tryParseJson } from '../../protocol/json.ts';
import { commandSchema, discoverSchema, noticeSchema } from '../../protocol/maker/webhook.ts';
import { toJson } from '../to-json.ts';
import type { CommandAnswer, DeviceCloudHandlers, WebhookOptions } from './options.ts';
import { type CheckSignature, type Headers, signatureCheck } from './signature.ts';

export interface Reply {
  statusCode: number;
  headers: Record<string, string>;
  body: string;
}

const empty = (statusCode: number): Reply => ({ statusCode, headers: {}, body: '' });

function json(statusCode: number, body: object, type = 'application/json'): Reply {
  return { statusCode, headers: { 'content-type': type }, body: toJson(body) };
}

export function problemReply(status: number, detail: string): Reply {
  return json(status, { title: STATUS_CODES[status], status, detail }, 'application/problem+json');
}

/** Verifies a webhook request and calls its handler, independently of the HTTP server. */
export class Receiver {
  readonly #options: WebhookOptions;
  readonly #checkSignature: CheckSignature;

  constructor(options: WebhookOptions) {
    if (typeof options.onCommand !== 'function') throw new TypeError('onCommand must be a function');
    this.#options = options;
    this.#checkSignature = signatureCheck(options.secret);
  }

  /** Never rejects: an error becomes a 4xx or 5xx reply. No handler runs before the signature is verified. */
  async receive(body: string, headers: Headers): Promise<Reply> {
    try {
      const fault = await this.#checkSignature(body, headers);
      return fault ? problemReply(401, `${fault}.`) : await dispatch(this.#options, tryParseJson(body));
    } catch (error) {
      this.report(error);
      return error instanceof InvalidInput
        ? problemReply(400, error.message)
        : problemReply(500, 'The handler failed.');
    }
  }

  report(error: unknown): void {
    try {
      (this.#options.onError ?? console.error)(error);
    } catch (failure) {
      console.error(failure);
    }
  }
}

/** Calls the handler for a message, and gives its answer as a webhook would. It rejects if the handler does. */
export async function dispatch(handlers: DeviceCloudHandlers, message: unknown): Promise<Reply> {
  if (!isObject(message)) return problemReply(400, 'The body must be a JSON object.');
  switch (message.type) {
    case 'command':
      return replyWith(await handlers.onCommand(parseInput(commandSchema, message)));
    case 'linked':
    case 'unlinked':
      await handlers.onNotice?.(parseInput(noticeSchema, message));
      return empty(204);
    case 'discover': {
      if (!handlers.onDiscover)
        return problemReply(501, 'Pull discovery is on, and the webhook has no onDiscover.');
      const devices = await handlers.onDiscover(parseInput(discoverSchema, message).userId);
      if (!Array.isArray(devices)) throw new TypeError('onDiscover must give an array of devices');
      // toJson would throw on one NaN, and so fail the discovery of all the user's devices.
      return { ...json(200, {}), body: JSON.stringify({ devices }) };
    }
    default:
      // A newer deployment may send types that this release does not know.
      return empty(204);
  }
}

/** Throws on an unexpected return value, such as `false` or an Error, which would otherwise be read as success. */
function replyWith(answer: CommandAnswer): Reply {
  if (answer === undefined) return empty(204);
  if (answer === 'accepted') return empty(202);
  if (sameJson(answer, { completeOn: 'state' })) return json(202, answer);
  if (
    !isObject(answer) ||
    !Object.keys(answer).every((key) => ['state', 'payload', 'responseName', 'error'].includes(key)) ||
    answer instanceof Error
  )
    throw new TypeError(
      "onCommand must give nothing, 'accepted', { completeOn: 'state' }, { state?, payload? } or { error: { type } }",
    );
  return json(200, answer);
}
