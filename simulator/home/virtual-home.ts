import { Webhook } from 'standardwebhooks';
import type { Clock } from '../../lambda/platform/clock.ts';
import { isObject, type JsonObject } from '../../protocol/json.ts';
import { type Command, commandSchema } from '../../protocol/maker/webhook.ts';
import { json, type Reply, type Request } from '../http/messages.ts';
import { Service } from '../http/service.ts';
import { type Backend, devicePath } from './backend.ts';
import { behave } from './behaviour.ts';

interface Dependencies {
  readonly webhookSecret: string;
  readonly backend: Backend;
  readonly clock: Clock;
}

const LATER_MS = 5000;

/** Stands in for the maker's device cloud. It serves whichever devices have been put, a maker's own included. */
export class VirtualHome {
  readonly service = new Service((request) => this.#answer(request));
  readonly #deps: Dependencies;
  /** By path, the function that cancels a post which has not been sent yet. */
  readonly #pendingPosts = new Map<string, () => void>();

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  close(): Promise<void> {
    for (const cancel of this.#pendingPosts.values()) cancel();
    return this.service.close();
  }

  async #answer({ body, headers }: Request): Promise<Reply> {
    let message: unknown;
    try {
      message = new Webhook(this.#deps.webhookSecret).verify(body, headers as Record<string, string>);
    } catch {
      return { status: 401 };
    }
    return isObject(message) && message.type === 'command'
      ? this.#carryOut(commandSchema.parse(message))
      : { status: 204 };
  }

  async #carryOut(command: Command): Promise<Reply> {
    const path = devicePath(command.userId, command.deviceId);
    const { state = {} } = (await this.#deps.backend.call('GET', path)).body;
    const { takesMs, laterState, ...outcome } = behave(command, state as JsonObject);
    // A washer that is switched off does not go on to finish.
    if (laterState || outcome.state) this.#pendingPosts.get(`${path}/state`)?.();
    if (laterState) this.#postLater(`${path}/state`, { state: laterState }, LATER_MS);
    if (!takesMs) return json(200, outcome);
    this.#postLater(`${path}/commands/${command.id}`, outcome, takesMs);
    return { status: 202 };
  }

  #postLater(path: string, body: object, afterMs: number): void {
    const { backend, clock } = this.#deps;
    const cancel = clock.at(clock.now() + afterMs, () => {
      this.#pendingPosts.delete(path);
      backend.call('POST', path, body).catch(() => undefined);
    });
    this.#pendingPosts.set(path, cancel);
  }
}
