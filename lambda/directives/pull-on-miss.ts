import { AlexaError } from '../../protocol/alexa/errors.ts';
import { HOUR, MINUTE, SECOND } from '../../protocol/durations.ts';
import type { StoredDevice } from '../devices/cursors.ts';
import type { Table } from '../platform/aws/table.ts';
import { lastPullKey } from '../platform/keys.ts';
import { type Caller, hasOwnDevice } from './caller.ts';
import { type PullDependencies, PullDiscovery } from './pull-discovery.ts';
import type { DirectiveRequest } from './request.ts';

export interface MissDependencies extends PullDependencies {
  readonly table: Table;
}

/** The user's last pull. It is in the table, so that the rate limit holds across all instances and regions. */
interface LastPull {
  readonly askedAt: number;
  /** Whether every device of the answer is stored. Absent while the pull is under way. */
  readonly isWhole?: boolean;
}

/** From the start of the handler. What is left of the device's 6 s is for the command. */
const TIME_TO = { answer: 3.5 * SECOND, store: 4.5 * SECOND };
const REST_AFTER_SUCCESS = MINUTE;
const REST_OTHERWISE = 10 * SECOND;
const PAUSE = 150;

/** Alexa may know a device from an earlier backend. So the maker is asked before we deny that it exists. */
export class PullOnMiss {
  readonly #deps: MissDependencies;

  constructor(deps: MissDependencies) {
    this.#deps = deps;
  }

  /**
   * Gives `undefined` only if the maker's whole list lacks the device.
   *
   * @throws AlexaError `ENDPOINT_UNREACHABLE` if the pull fails.
   */
  async find(
    caller: Caller,
    deviceId: string,
    { startedAt }: DirectiveRequest,
  ): Promise<StoredDevice | undefined> {
    const { table, devices, clock } = this.#deps;
    const { userId } = caller;
    const deadlines = { answer: startedAt + TIME_TO.answer, store: startedAt + TIME_TO.store };
    const askedAt = clock.now();
    let isOurTurn = false;
    const lastPull = await table.update<LastPull>(lastPullKey(userId), (current) => {
      const last = current?.document;
      isOurTurn = !last || askedAt >= last.askedAt + (last.isWhole ? REST_AFTER_SUCCESS : REST_OTHERWISE);
      return isOurTurn ? { document: { askedAt }, expiresAt: askedAt + HOUR } : undefined;
    });

    let isWhole = lastPull?.document.isWhole;
    if (isOurTurn) {
      isWhole = await new PullDiscovery(this.#deps).fetch(caller, deviceId, deadlines);
      await this.#conclude(userId, { askedAt, isWhole });
    }
    // "Turn everything off" is many directives at once, and all but one wait for the same pull.
    for (;;) {
      const stored = await devices.read({ userId, deviceId });
      if (hasOwnDevice(stored) || isWhole) return stored;
      if (isWhole === false || clock.now() + PAUSE > deadlines.store)
        throw new AlexaError('ENDPOINT_UNREACHABLE', 'The device is not stored, and pulling it failed.');
      await clock.sleep(PAUSE);
      isWhole = (await table.get<LastPull>(lastPullKey(userId)))?.document.isWhole;
    }
  }

  async #conclude(userId: string, document: LastPull): Promise<void> {
    const { askedAt } = document;
    await this.#deps.table
      .update<LastPull>(lastPullKey(userId), (current) =>
        current?.document.askedAt === askedAt ? { document, expiresAt: askedAt + HOUR } : undefined,
      )
      // If this write fails, the directives that wait for the pull treat it as failed.
      .catch(() => undefined);
  }
}
