import type { Clock } from '../../../lambda/platform/clock.ts';
import { isObject, nestsDeeperThan, tryParseJson } from '../../../protocol/json.ts';
import {
  deltaOf,
  hasNullInArray,
  isEmpty,
  type Members,
  merged,
  metadataOf,
  stamped,
} from './shadow-state.ts';

export interface ShadowId {
  readonly thing: string;
  /** Absent for the classic shadow. */
  readonly name?: string;
}

export interface ShadowDocument {
  readonly state: { readonly desired?: Members; readonly reported?: Members };
  readonly metadata: Members;
  readonly version: number;
}

/** `body` is the accepted document for 200, and `{code, message}` otherwise. */
export interface ShadowAnswer {
  readonly status: number;
  readonly body: Members;
}

export interface ShadowMessage {
  readonly topic: string;
  readonly payload: Members;
}

export type ShadowOperation = 'get' | 'update' | 'delete';

// AWS's limits. They are written out here, so that a wrong one in the product shows.
const THING_NAME = /^[a-zA-Z0-9:_-]{1,128}$/;
const SHADOW_NAME = /^[a-zA-Z0-9:_-]{1,64}$/;
const MAX_STATE_BYTES = 8 * 1024;
const MAX_LEVELS = 6;
const MAX_CLIENT_TOKEN_BYTES = 64;
const VERSION_OUTLIVES_DELETION_MS = 48 * 3_600_000;

export const shadowTopic = ({ thing, name }: ShadowId): string =>
  `$aws/things/${thing}/shadow${name === undefined ? '' : `/name/${name}`}`;

/** The request that a message on this topic makes, if any. */
export function shadowRequestOf(topic: string): { id: ShadowId; operation: ShadowOperation } | undefined {
  const [, thing, name, operation] =
    /^\$aws\/things\/([^/+#]+)\/shadow(?:\/name\/([^/+#]+))?\/(get|update|delete)$/.exec(topic) ?? [];
  return thing === undefined ? undefined : { id: { thing, name }, operation: operation as ShadowOperation };
}

/** https://docs.aws.amazon.com/iot/latest/developerguide/device-shadow-error-messages.html */
class Rejection extends Error {
  readonly code: number;

  constructor(code: number, message: string) {
    super(message);
    this.code = code;
  }
}

/** AWS IoT's Device Shadow service, in memory and with no I/O. */
export class ShadowService {
  /** For each shadow. A test whose clock stands still may raise it. */
  requestsPerSecond = 20;
  /** Both by the shadow's topic. */
  readonly documents = new Map<string, ShadowDocument>();
  readonly deleted = new Map<string, { readonly version: number; readonly at: number }>();
  readonly #clock: Pick<Clock, 'now'>;
  readonly #requests = new Map<string, number>();
  readonly #publish: (messages: readonly ShadowMessage[]) => void;
  #countedSecond = 0;

  /** `publish` gets all the messages of one request together. */
  constructor(clock: Pick<Clock, 'now'>, publish: (messages: readonly ShadowMessage[]) => void) {
    this.#clock = clock;
    this.#publish = publish;
  }

  /** The stored document, for an observer. It counts as no request. */
  peek(id: ShadowId): ShadowDocument | undefined {
    return this.documents.get(shadowTopic(id));
  }

  /** GetThingShadow. */
  get(id: ShadowId): ShadowAnswer {
    return this.request('get', id, '', 'https');
  }

  /** UpdateThingShadow, with the request as a value, such as `{state: {reported: {on: true}}}`. */
  update(id: ShadowId, request: unknown): ShadowAnswer {
    return this.request('update', id, JSON.stringify(request), 'https');
  }

  /** DeleteThingShadow. */
  delete(id: ShadowId): ShadowAnswer {
    return this.request('delete', id, '', 'https');
  }

  /** Over HTTPS only a change is published. Over MQTT every answer is, and a refusal too. */
  request(operation: ShadowOperation, id: ShadowId, text: string, via: 'https' | 'mqtt'): ShadowAnswer {
    const request = text === '' && operation !== 'update' ? {} : tryParseJson(text);
    const clientToken = isObject(request) && isClientToken(request.clientToken) && request.clientToken;
    const envelope = { timestamp: this.#second, ...(clientToken && { clientToken }) };
    const { status, published } = this.#attempt(operation, id, request);
    const answer = { ...(published.accepted ?? published.rejected), ...envelope };
    if (via === 'mqtt' || (status === 200 && operation !== 'get')) {
      this.#publish(
        Object.entries(published).map(([suffix, payload]) => ({
          topic: `${shadowTopic(id)}/${operation}/${suffix}`,
          payload: { ...payload, ...envelope },
        })),
      );
    }
    return { status, body: answer };
  }

  get #second(): number {
    return Math.floor(this.#clock.now() / 1000);
  }

  /** `published` is by the last level of the topic. */
  #attempt(
    operation: ShadowOperation,
    id: ShadowId,
    request: unknown,
  ): { status: number; published: Readonly<Record<string, Members>> } {
    try {
      if (!THING_NAME.test(id.thing)) throw new Rejection(400, 'Invalid thing name');
      if (id.name !== undefined && !SHADOW_NAME.test(id.name))
        throw new Rejection(400, 'Invalid shadow name');
      this.#count(id);
      if (!isObject(request)) throw new Rejection(400, 'Invalid JSON');
      if (request.clientToken !== undefined && !isClientToken(request.clientToken))
        throw new Rejection(400, 'Invalid clientToken');
      if (operation === 'update') return { status: 200, published: this.#update(id, request) };
      return { status: 200, published: { accepted: operation === 'get' ? this.#get(id) : this.#delete(id) } };
    } catch (error) {
      if (!(error instanceof Rejection)) throw error;
      return { status: error.code, published: { rejected: { code: error.code, message: error.message } } };
    }
  }

  #count(id: ShadowId): void {
    if (this.#countedSecond !== this.#second) this.#requests.clear();
    this.#countedSecond = this.#second;
    const count = (this.#requests.get(shadowTopic(id)) ?? 0) + 1;
    if (count > this.requestsPerSecond) throw new Rejection(429, 'Too Many Requests');
    this.#requests.set(shadowTopic(id), count);
  }

  /** Forgets the requests of this second, as if the next had begun. */
  resetRateLimit(): void {
    this.#requests.clear();
  }

  #existing(id: ShadowId): ShadowDocument {
    const document = this.peek(id);
    if (document) return document;
    throw new Rejection(
      404,
      `No shadow exists with name: '${id.name ? `${id.thing}~${id.name}` : id.thing}'`,
    );
  }

  #get(id: ShadowId): Members {
    const { state, metadata, version } = this.#existing(id);
    const delta = deltaOf(state.desired, state.reported);
    return { state: { ...state, ...(!isEmpty(delta) && { delta }) }, metadata, version };
  }

  #delete(id: ShadowId): Members {
    const { version } = this.#existing(id);
    this.documents.delete(shadowTopic(id));
    this.deleted.set(shadowTopic(id), { version, at: this.#clock.now() });
    return { version };
  }

  #update(id: ShadowId, request: Members): Record<string, Members> {
    const update = stateIn(request);
    const previous = this.peek(id);
    const lastVersion = previous?.version ?? this.#versionAtDeletion(id);
    if (request.version !== undefined && request.version !== lastVersion)
      throw new Rejection(409, 'Version conflict');
    const state = merged(previous?.state, update ?? { desired: null, reported: null });
    if (Buffer.byteLength(JSON.stringify(state)) > MAX_STATE_BYTES)
      throw new Rejection(413, 'The payload exceeds the maximum size allowed');

    const version = lastVersion + 1;
    const written = stamped(update, this.#second);
    const current = { state, metadata: metadataOf(state, written, previous?.metadata), version };
    this.documents.set(shadowTopic(id), current);
    const delta = deltaOf(state.desired, state.reported);
    return {
      accepted: { state: update, metadata: written, version },
      ...(!isEmpty(delta) && {
        delta: { state: delta, metadata: metadataOf(delta, current.metadata.desired), version },
      }),
      documents: { previous: previous ?? null, current },
    };
  }

  #versionAtDeletion(id: ShadowId): number {
    const deleted = this.deleted.get(shadowTopic(id));
    return deleted && this.#clock.now() - deleted.at < VERSION_OUTLIVES_DELETION_MS ? deleted.version : 0;
  }
}

function isClientToken(value: unknown): value is string {
  return typeof value === 'string' && Buffer.byteLength(value) <= MAX_CLIENT_TOKEN_BYTES;
}

/** `null` empties the shadow. */
function stateIn({ state, version }: Members): Members | null {
  if (version !== undefined && !(Number.isInteger(version) && Number(version) >= 0))
    throw new Rejection(400, 'Invalid version');
  if (state === undefined) throw new Rejection(400, 'Missing required node: state');
  if (state === null) return null;
  if (!isObject(state)) throw new Rejection(400, 'State node must be an object');
  for (const [name, section] of Object.entries(state)) {
    if ((name !== 'desired' && name !== 'reported') || hasNullInArray(section))
      throw new Rejection(400, 'State contains an invalid node');
    if (section !== null && !isObject(section))
      throw new Rejection(400, `${name === 'desired' ? 'Desired' : 'Reported'} node must be an object`);
    if (nestsDeeperThan(section, MAX_LEVELS))
      throw new Rejection(400, `JSON contains too many levels of nesting; maximum is ${MAX_LEVELS}`);
  }
  return state;
}
