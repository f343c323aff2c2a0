import { Webhook } from 'standardwebhooks';
import type { Clock } from '../../lambda/platform/clock.ts';
import { isObject, type JsonObject } from '../../protocol/json.ts';
import { type Command, commandSchema } from '../../protocol/maker/webhook.ts';
import { json, type Reply, type Request } from '../http/messages.ts';
import { Service } from '../http/service.ts';
import { changesInTheEnd, startsWork } from './appliances.ts';
import { type Backend, devicePath } from './backend.ts';
import { behave, isOffline } from './behaviour.ts';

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
  /** By path, the function that cancels what is still to happen there. */
  readonly #pending = new Map<string, () => void>();

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  close(): Promise<void> {
    for (const cancel of this.#pending.values()) cancel();
    return this.service.close();
  }

  /** Lets an appliance finish the work that a change has started. It goes by its state at that time. */
  carryOn(path: string, keys: readonly string[], change: JsonObject): void {
    if (!startsWork(keys, change)) return;
    this.#later(path, LATER_MS, async () => {
      const now = await this.#stateAt(path);
      const state = isOffline(now) ? undefined : changesInTheEnd(now);
      if (state) await this.#deps.backend.call('POST', `${path}/state`, { state });
    });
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
    const state = await this.#stateAt(path);
    const { takesMs, ...outcome } = behave(command, state);
    if (!outcome.error) this.carryOn(path, Object.keys(state), { ...command.desired, ...outcome.state });
    if (!takesMs) return json(200, outcome);
    const outcomePath = `${path}/commands/${command.id}`;
    this.#later(outcomePath, takesMs, async () => {
      // A device that goes offline on the way does not finish.
      const { takesMs: _, ...inTheEnd } = behave(command, await this.#stateAt(path));
      await this.#deps.backend.call('POST', outcomePath, inTheEnd);
    });
    return { status: 202 };
  }

  async #stateAt(path: string): Promise<JsonObject> {
    return ((await this.#deps.backend.call('GET', path)).body.state ?? {}) as JsonObject;
  }

  #later(path: string, afterMs: number, act: () => Promise<void>): void {
    const { clock } = this.#deps;
    this.#pending.get(path)?.();
    const cancel = clock.at(clock.now() + afterMs, () => {
      this.#pending.delete(path);
      act().catch(() => undefined);
    });
    this.#pending.set(path, cancel);
  }
}
