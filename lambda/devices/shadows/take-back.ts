import { SECOND } from '../../../protocol/durations.ts';
import type { JsonObject } from '../../../protocol/json.ts';
import type { DeviceAddress } from '../../../protocol/maker/ids.ts';
import { type Member, membersOf, objectOf, startsWith } from '../../../protocol/maker/shadow/members.ts';
import type { Outbox } from '../../outbox/outbox.ts';
import type { Clock } from '../../platform/clock.ts';
import type { Telemetry } from '../../platform/telemetry.ts';
import { statusOf } from '../cloud/iot.ts';
import { type DesiredWrite, type DesiredWrites, stillOurs } from './desired-writes.ts';
import type { TakeBackMessage } from './messages.ts';
import type { ShadowClient } from './shadow-client.ts';

// Device shadows. Nothing in this folder is loaded by a deployment of another kind.
//
// Invariant: nothing is written to `desired` until the write is in the table and its take-back is in the outbox. So the
// reporter takes it back, whatever becomes of the writer. Every earlier take-back only saves time. A take-back names
// the version that it has read, so it cannot clear what someone writes meanwhile.

interface Dependencies {
  readonly client: ShadowClient;
  readonly writes: DesiredWrites;
  readonly outbox: Outbox;
  readonly clock: Clock;
  readonly telemetry: Telemetry;
}

type Written = DeviceAddress & { readonly commandId: string; readonly shadow: { readonly thing: string } };

const CONFLICT = 409;
/** Any report of the device between the read and the update is a conflict. */
const MOST_ATTEMPTS = 5;
const TIME_FOR_SHADOW = 5 * SECOND;
const LOOK_AGAIN_AFTER = 5 * SECOND;

/** Removes our values from `desired`. Left there, one would undo a wall switch, or unlock a door tomorrow. */
export class TakeBack {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  /** Has the reporter take the write back at `at`. */
  schedule(write: Written, at: number): Promise<void> {
    return this.#deps.outbox.sendAt(at, messageFor(write, `${write.commandId}@${at}`));
  }

  /** Has the reporter take the write back after `delay`, ahead of its schedule. */
  hasten(write: Written, delay = 0): Promise<void> {
    const { outbox, clock } = this.#deps;
    const message = { ...messageFor(write, write.commandId), isEarly: true };
    return delay > 0 ? outbox.sendAt(clock.now() + delay, message) : outbox.send([message]);
  }

  /** @throws If the message must be tried again. */
  async handle({ userId, thing, changeId, isEarly }: TakeBackMessage): Promise<void> {
    const { writes, clock } = this.#deps;
    const item = await writes.read(thing, changeId);
    if (!item) return;
    const write = item.document;
    const mayStillLand = write.landedAt === undefined && clock.now() <= write.landsBy;
    await this.clear(write, clock.now() + TIME_FOR_SHADOW);
    if (!mayStillLand) await writes.delete(item);
    else if (!isEarly) await this.schedule({ ...write, userId }, clock.now() + LOOK_AGAIN_AFTER);
  }

  /** Clears what is left of the write. */
  async clear(write: DesiredWrite, deadline: number): Promise<void> {
    const { client, telemetry } = this.#deps;
    const { deviceId, commandId: changeId, shadow } = write;
    if (write.landedAt === null) return;
    for (let attempt = 1; ; attempt++) {
      const document = await client.get(shadow, deadline);
      const ours = document ? stillOurs(write, document) : [];
      if (!document || ours.length === 0) return;
      try {
        const desired = removalOf(ours, document.state?.desired as JsonObject);
        await client.update(shadow, { desired, version: document.version }, deadline);
        return telemetry.info('Desired taken back', { thing: shadow.thing, deviceId, changeId });
      } catch (error) {
        if (statusOf(error) !== CONFLICT || attempt === MOST_ATTEMPTS) throw error;
      }
    }
  }
}

function messageFor({ userId, deviceId, commandId, shadow }: Written, id: string): TakeBackMessage {
  return { kind: 'take-back', id, userId, deviceId, changeId: commandId, thing: shadow.thing };
}

/** The update that removes these members, and with them each object that holds nothing else. */
function removalOf(ours: readonly Member[], desired: JsonObject): JsonObject {
  const others = membersOf(desired).filter(([path]) => !ours.some(([own]) => startsWith(path, own)));
  return objectOf(
    ours.map(([path]) => {
      const starts = path.map((_step, index) => path.slice(0, index + 1));
      return [starts.find((start) => !others.some(([other]) => startsWith(other, start))) ?? path, null];
    }),
  );
}
